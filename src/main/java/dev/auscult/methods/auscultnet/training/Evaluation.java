package dev.auscult.methods.auscultnet.training;

import dev.auscult.audio.Recording;
import dev.auscult.methods.auscultnet.FrameScorer;
import dev.auscult.methods.auscultnet.FrontEnd;
import dev.auscult.methods.auscultnet.Rules;
import dev.auscult.network.ComputeDevice;
import dev.auscult.network.FrozenNetwork;
import dev.auscult.network.ModelBundle;
import dev.auscult.network.Weights;
import dev.auscult.training.Run;
import dev.auscult.training.Scoreboard;
import dev.auscult.training.data.Corpus;
import dev.auscult.training.data.DataException;
import dev.auscult.training.data.Dataset;
import dev.auscult.training.data.Example;
import dev.auscult.training.data.InterferenceClip;
import java.util.List;
import java.util.stream.Stream;

/** Scores a bundle on the test part of the data, through the network and rules that serve it. */
public final class Evaluation {
  private static final int WHOLE_ICBHI = 900;

  private Evaluation() {}

  public static Scoreboard of(Run run, ModelBundle bundle) {
    run.settings().refuseUnknown();
    if (run.corpus().test().isEmpty()) {
      throw new DataException(
          "The data has no test part. See docs/training.md for what makes one.");
    }
    List<InterferenceClip> clips =
        run.interference().clips().stream().filter(InterferenceClip::test).toList();
    FrontEnd frontEnd = FrontEnd.of(bundle.manifest());
    Rules rules = Rules.read(bundle.manifest());
    Weights weights = bundle.weights();
    Scoreboard board = new Scoreboard();
    try (FrameScorer own =
            new FrameScorer(
                frontEnd, new FrozenNetwork(Ensemble.of(weights), weights, run.compute()));
        FrameScorer served = new FrameScorer(frontEnd, bundle.load(ComputeDevice.AUTO))) {
      List<ScoredExample> test = ScoredExample.of(run.corpus(), run.corpus().test(), served);
      Assessment assessment = new Assessment(rules, board);
      assessment.byDataset(test, "test");
      assessment.areas("KAUH, cross-validated", wholeKauh(run, bundle, test));
      assessment.overall(test, "test");
      new PatientSummaries(rules, board, test, "test").report();
      board.summarise(ClinicalSummary.of(rules, test, "test patients"));

      GateAssessment gate = new GateAssessment(rules, board);
      gate.real(run.interference(), clips, clip -> served);
      gate.synthetic(served);
      List<Recording> voices =
          clips.stream()
              .filter(InterferenceClip::voice)
              .map(run.interference()::recording)
              .toList();
      Steadiness steadiness = new Steadiness(rules, board, test);
      steadiness.talk(any -> voices);
      steadiness.trifles();
      steadiness.gain();
      steadiness.otherGraph(test, own);
    }
    addNotes(board, run.corpus(), clips);
    return board;
  }

  /**
   * Every KAUH recording, scored by networks that never learned from its patient. Empty unless the
   * data gives the folds that the bundle was trained on.
   */
  static List<ScoredExample> wholeKauh(Run run, ModelBundle bundle, List<ScoredExample> test) {
    List<Example> development =
        run.corpus().development().stream().filter(one -> one.dataset() == Dataset.KAUH).toList();
    Weights weights = bundle.supervisedWeights();
    int count = Ensemble.of(weights).prefixes().size();
    if (development.stream().map(Example::patientId).distinct().count() < count) {
      return List.of();
    }
    Folds folds = Folds.of(development, count);
    if (!folds
        .fingerprint(Dataset.KAUH)
        .equals(bundle.manifest().training().get(WarmStart.foldsKey(Dataset.KAUH)))) {
      return List.of();
    }
    try (Members members = new Members(weights, FrontEnd.of(bundle.manifest()), run.compute())) {
      return Stream.concat(
              members.score(run.corpus(), folds, any -> true).stream(),
              test.stream().filter(one -> one.example().dataset() == Dataset.KAUH))
          .toList();
    }
  }

  private static void addNotes(Scoreboard board, Corpus corpus, List<InterferenceClip> clips) {
    board.note(
        "n counts recordings. Intervals resample patients. AUROC, sensitivity and specificity are"
            + " taken before the quality gate, on recordings that the dataset's authors could"
            + " judge; sensitivity and specificity leave out unsure findings. Events and cycles"
            + " match at a Jaccard index of 0.5, on recordings that hold one. The four-class score"
            + " is the mean of sensitivity and specificity.");
    board.note(
        "Cross-validated KAUH scores the test third with the whole model, and every other patient"
            + " with the ensemble's member that never learned from that patient. Damaged copies are of"
            + " usable recordings that pass the gate. A verdict is reversed when DET becomes ND or"
            + " ND becomes DET, and changed when it differs in any way.");
    board.note(
        clips.isEmpty()
            ? "The data holds no real interference of a test group, so none was measured."
            : "Real interference comes from groups that are kept out of training, in clips with 2 s of sound or more.");
    long icbhi = corpus.examples().stream().filter(one -> one.dataset() == Dataset.ICBHI).count();
    if (icbhi > 0 && icbhi < WHOLE_ICBHI) {
      board.note(
          "Only %s of ICBHI's 920 recordings were used, so its figures are not comparable with published ones."
              .formatted(icbhi));
    }
  }
}
