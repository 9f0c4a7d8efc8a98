package dev.auscult.methods.auscultnet;

import dev.auscult.network.FloatTensor;
import dev.auscult.training.Batch;
import dev.auscult.training.Settings;
import dev.auscult.training.augmentation.Damage;
import dev.auscult.training.augmentation.Interference;
import dev.auscult.training.augmentation.Telephony;
import dev.auscult.training.augmentation.WheezeImplant;
import dev.auscult.training.classification.Sampler;
import dev.auscult.training.data.Corpus;
import dev.auscult.training.data.Dataset;
import dev.auscult.training.data.Example;
import java.util.DoubleSummaryStatistics;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Random;
import java.util.function.Function;
import java.util.function.ToDoubleFunction;
import java.util.stream.Collectors;
import java.util.stream.Stream;

/**
 * Draws training batches: windows of real recordings, damaged afresh each time, and interference.
 */
final class Crops {
  private static final double INTERFERENCE_SHARE = 0.09;
  private static final double POOR_QUALITY_WEIGHT = 0.6;

  private final Corpus corpus;
  private final FrontEnd frontEnd;
  private final Sampler<Example> examples;
  private final List<Example> quiet;

  private final int size;
  private final boolean damaged;
  private final double mixing;
  private final double stretch;
  private final double implants;
  private final double telephony;

  Crops(Corpus corpus, List<Example> examples, FrontEnd frontEnd, Settings settings) {
    this.corpus = corpus;
    this.frontEnd = frontEnd;
    size = settings.count("batch", 16);
    damaged = settings.choice("damage", "on", "off").equals("on");
    mixing = settings.number("mixing", 0.5);
    stretch = settings.number("stretch", 0.2);
    implants = settings.number("implants", 0.15);
    telephony = settings.number("telephony", 0);
    quiet =
        examples.stream()
            .filter(example -> example.labelled() && example.sounds().isEmpty())
            .toList();
    this.examples = Sampler.weighted(examples, chance(examples, settings.number("balance", 0.15)));
  }

  Batch draw(Random random) {
    return Batch.of(Stream.generate(() -> crop(random)).limit(size).toList());
  }

  private Batch crop(Random random) {
    if (random.nextDouble() < INTERFERENCE_SHARE) {
      return new Batch(input(interference(random)), Targets.ofInterference().tensor());
    }
    Example example = examples.draw(random);
    Excerpt excerpt = excerpt(example, random);
    float[] samples = excerpt.samples();
    Targets targets = Targets.of(example, excerpt);
    if (example.labelled() && example.sounds().isEmpty() && random.nextDouble() < implants) {
      targets.add(WheezeImplant.into(samples, random));
    }
    if (example.labelled() && !quiet.isEmpty() && random.nextDouble() < mixing) {
      float[] other = excerpt(quiet.get(random.nextInt(quiet.size())), random).samples();
      Damage.otherChest(samples, other, random);
    }
    if (damaged) {
      samples = Damage.device(samples, random);
      Damage.ward(samples, random);
      Damage.rounding(samples, random);
    }
    // At 0 nothing is drawn, so that a seed gives the same batches as without the setting.
    if (telephony > 0 && random.nextDouble() < telephony) {
      samples = Telephony.copy(samples, random);
    }
    return new Batch(input(samples), targets.tensor());
  }

  private Excerpt excerpt(Example example, Random random) {
    double speed = Math.exp(stretch * random.nextDouble(-1, 1));
    return Excerpt.draw(example, corpus.recording(example), speed, random);
  }

  private static float[] interference(Random random) {
    Interference source = new Interference(random, false, Excerpt.SAMPLES);
    Interference.Kind[] kinds = Interference.Kind.values();
    // Alarms are the most varied kind, and the most like a wheeze, so they get two more shares.
    int draw = random.nextInt(kinds.length + 2);
    float[] samples = source.of(draw < kinds.length ? kinds[draw] : Interference.Kind.ALARM);
    double level = Damage.level(samples);
    if (random.nextInt(4) > 0) {
      Damage.add(samples, source.of(Interference.Kind.NOISE), level, random.nextDouble(-50, 5));
    }
    if (random.nextInt(5) == 0) {
      Damage.add(
          samples,
          source.of(kinds[random.nextInt(kinds.length)]),
          level,
          random.nextDouble(-20, 0));
    }
    return samples;
  }

  private FloatTensor input(float[] samples) {
    return frontEnd.window(frontEnd.energies(samples), 0);
  }

  /**
   * Each example's chance. Within a dataset, the rarer mixes of sounds are drawn more often.
   * Between datasets, balance 0 draws recordings evenly and 1 draws datasets evenly; much above the
   * default, the network learns the few adult patients by heart.
   */
  private static ToDoubleFunction<Example> chance(List<Example> examples, double balance) {
    Function<Example, List<Object>> kind =
        example -> List.of(example.dataset(), example.labelled(), example.sounds());
    Map<List<Object>, Long> kinds =
        examples.stream().collect(Collectors.groupingBy(kind, Collectors.counting()));
    ToDoubleFunction<Example> rarity =
        example ->
            (example.labelled() ? 1 : POOR_QUALITY_WEIGHT)
                / Math.sqrt((double) kinds.getOrDefault(kind.apply(example), 1L));
    Map<Dataset, DoubleSummaryStatistics> datasets =
        examples.stream()
            .collect(Collectors.groupingBy(Example::dataset, Collectors.summarizingDouble(rarity)));
    return example -> {
      DoubleSummaryStatistics own = Objects.requireNonNull(datasets.get(example.dataset()));
      return rarity.applyAsDouble(example)
          / own.getSum()
          * Math.pow((double) own.getCount(), 1 - balance);
    };
  }
}
