package dev.auscult.training.data;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.auscult.analysis.Cycle;
import dev.auscult.analysis.CycleClass;
import dev.auscult.analysis.Interval;
import dev.auscult.audio.Splices;
import dev.auscult.audio.SyntheticBreathing;
import dev.auscult.audio.Wav;
import java.io.IOException;
import java.nio.charset.Charset;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/** Label files as people save them. In a refused one, {@code !} stands before the faulty line. */
class LabelFilesTest {
  private static final String FIRST = "901_1b1_Al_sc_Meditron";
  private static final String SECOND = "902_1b1_Al_sc_Meditron";
  private static final String SPLIT = "ICBHI_challenge_train_test.txt";
  private static final String DIAGNOSES = "patient_diagnosis.csv";
  private static final String AGES = "demographic_info.txt";

  @TempDir Path folder;

  @BeforeEach
  void twoPatients() throws IOException {
    for (String name : List.of(FIRST, SECOND)) {
      write(name + ".wav", "");
      write(name + ".txt", "0 1 0 0");
    }
  }

  @ParameterizedTest
  @ValueSource(
      strings = {
        "%s\ttesting\n%s\ttraining",
        "%s.wav, TEST \r\n%s.wav,Validation\r\n,\r\n",
        "test;audio/%s\ntrain;audio/%s",
        ",file,set\n7,%s,test\n3,%s,train",
        "The split of 2017\n\nname part\n1 %s test\n2 %s train",
        "\"%s\ttest\"\n\"%s\ttrain\"",
        "901,test\n902,train"
      })
  void aSplitIsRead(String text) throws IOException {
    write(SPLIT, text.formatted(FIRST, SECOND));

    assertThat(read().test()).extracting(Example::name).containsExactly(FIRST);
  }

  @ParameterizedTest
  @ValueSource(
      strings = {"!%s\ttst", "%s\ttest\n!%s\t1", "%1$s,test\n!%1$s,train", "!901_1b1,test"})
  void anUnclearSplitIsRefused(String text) throws IOException {
    refused(SPLIT, text.formatted(FIRST, SECOND));
  }

  @ParameterizedTest
  @ValueSource(
      strings = {
        "901,Heart failure\n902,COPD",
        "901 Heart  failure\n902 COPD",
        "901.0,Heart failure\n902.0,COPD",
        "901,0;Heart failure\n902,0;COPD",
        "0,901,Heart failure\n1,902,COPD",
        ",0,1\n12,901,Heart failure\n5,902,COPD",
        "Heart failure\t901\nCOPD\t902",
        "Heart failure 901\nCOPD 902",
        "sep=;\nWard 4 diagnoses;;\nAge;Diagnosis;Patient ID\n70;Heart failure;0901\n64;COPD;902",
        "\"pid\",\"disease\"\n\"1\",901,\"Heart failure\"\n\"2\",902,\"COPD\"\n\"3\",903,NA",
        "\ufeff'901,Heart\u00a0failure\r=\"902\",COPD\r\u001a"
      })
  void diagnosesAreRead(String text) throws IOException {
    write(DIAGNOSES, text);

    assertThat(read().examples())
        .extracting(example -> example.patient().diagnosis())
        .containsExactly("heart failure", "copd");
  }

  @ParameterizedTest
  @ValueSource(
      strings = {
        "!9O1,COPD\n902,COPD",
        "!7,901,COPD\n3,902,COPD",
        "!7,COPD,901",
        "!901,M,COPD",
        "!901.5,COPD",
        "901,COPD\n!901,Asthma",
        "901,COPD\n!902",
        "!PK\3\4"
      })
  void unclearDiagnosesAreRefused(String text) throws IOException {
    refused(DIAGNOSES, text);
  }

  @ParameterizedTest
  @ValueSource(strings = {"UTF-8", "UTF-16", "UTF-16LE", "UTF-16BE", "UTF-32LE", "windows-1252"})
  void anyEncodingIsRead(String charset) throws IOException {
    Files.writeString(folder.resolve("Diagnosis (1).tsv"), "901\tŒdème", Charset.forName(charset));

    assertThat(read().examples().get(0).patient().diagnosis()).isEqualTo("œdème");
  }

  @ParameterizedTest
  @ValueSource(
      strings = {
        "901 0.75 F NA 9.8 73\n902 NA NA NA NA NA",
        "0,901.0,0.75,F\n1,902.0,,,28.4",
        "sex;age (years);patient\nF;0,75;901\nM;;902"
      })
  void agesAreRead(String text) throws IOException {
    write(AGES, text);

    assertThat(read().examples())
        .extracting(it -> it.patient().ageYears())
        .containsExactly(0.75, null);
  }

  @ParameterizedTest
  @ValueSource(strings = {"!70 901 F", "!901 F 70", "901 3 F\n!902 01-May M"})
  void unclearAgesAreRefused(String text) throws IOException {
    refused(AGES, text);
  }

  @ParameterizedTest
  @ValueSource(
      strings = {
        "0,0.5,1,1,0\n1,1,2.25,0,0",
        "wheezes,crackles,start,end\n0,1,0.5,1\n0,0,1,2.25",
        "# start end wheezes crackles\n0.5 1 0 1\n1 2.25 0 0",
        "\"0,5\",1,TRUE,FALSE\n1,\"2,25\",FALSE,FALSE\n,,,",
        "0,5 1 1 0 coughs\n1 2,25 0 0"
      })
  void cyclesAreRead(String text) throws IOException {
    write(FIRST + ".txt", text);

    assertThat(read().examples().get(0).marks())
        .containsExactly(
            new Cycle(new Interval(0.5, 1), CycleClass.CRACKLE),
            new Cycle(new Interval(1, 2.25), CycleClass.NORMAL));
  }

  @ParameterizedTest
  @ValueSource(
      strings = {"36 579 0 0\n!579 2450 0 0", "!0,5,1,0,1,0", "!a,b,c,d\n0,1,0,0", "!0.5,1,,1"})
  void unclearCyclesAreRefused(String text) throws IOException {
    refused(FIRST + ".txt", text);
  }

  @Test
  void marksAreHeldAgainstTheWholeRecordingWithItsDigitalSilence() throws IOException {
    float[] sound = Splices.withZeros(SyntheticBreathing.normal(1, 3).samples(), 0, 8000);
    for (String name : List.of(FIRST, SECOND)) {
      Files.write(folder.resolve(name + ".wav"), Wav.encode(sound, 4000));
    }
    write(FIRST + ".txt", "2 5 0 0");
    write(SECOND + ".txt", "0 2 0 0\n200 500 0 0");
    Corpus corpus = read();

    assertThat(corpus.recording(corpus.examples().get(0)).between(0, 2)).containsOnly(0);
    assertThatThrownBy(() -> corpus.recording(corpus.examples().get(1)))
        .hasMessageContainingAll(SECOND + ".txt, line 2", "past the end of its 5.0 s recording");
  }

  @ParameterizedTest
  @ValueSource(
      strings = {
        "{'record_annotation':'CAS',\n!'event_annotations':[]}",
        "!{'record_annotation':'CAS',\n'marks':[]}",
        "{'event_annotation':[],\n!'record_annotation':'Poor'}",
        "{'record_annotation':'CAS',\n!'event_annotation':{'start':1,'end':900,'type':'Wheeze'}}",
        "{'record_annotation':'CAS','event_annotation':[\n!{'start':1,'end':2.5,'type':'Wheeze'}]}",
        "{'record_annotation':'CAS','event_annotation':[\n!{'start':'1,200','end':2500,'type':'Wheeze'}]}",
        "{'record_annotation':'CAS','event_annotation':[],\n!'event_annotation':[]}",
        "{'record_annotation':'CAS','event_annotation':[]}\n!{}"
      })
  void unclearSprSoundLabelsAreRefused(String json) throws IOException {
    write("123_4.5_0_p1_9.wav", "");

    refused("123_4.5_0_p1_9.json", json.replace('\'', '"'));
  }

  @Test
  void anUnknownSoundInAKauhNameIsRefused() throws IOException {
    write("BP1_Asthma,Whz,P L L,70,M.wav", "");

    assertThatThrownBy(this::read).hasMessageContainingAll("BP1_Asthma", "'whz'");
  }

  private void refused(String name, String marked) throws IOException {
    write(name, marked.replace("!", ""));
    long line = marked.substring(0, marked.indexOf('!') + 1).lines().count();

    assertThatThrownBy(this::read)
        .isInstanceOf(DataException.class)
        .hasMessageContaining(name + ", line " + line + ":");
  }

  private Corpus read() {
    return Corpus.read(List.of(folder), folder.resolve("cache"), 0);
  }

  private void write(String name, String text) throws IOException {
    Files.writeString(folder.resolve(name), text);
  }
}
