package dev.auscult.methods.auscultnet.training;

import dev.auscult.methods.auscultnet.FrontEnd;
import dev.auscult.network.FloatTensor;
import dev.auscult.training.Batch;
import dev.auscult.training.augmentation.Damage;
import dev.auscult.training.augmentation.SmoothBreaths;
import dev.auscult.training.augmentation.Telephony;
import dev.auscult.training.augmentation.WheezeImplant;
import dev.auscult.training.classification.Sampler;
import dev.auscult.training.data.Corpus;
import dev.auscult.training.data.Example;
import java.util.ArrayList;
import java.util.List;
import java.util.Random;

/**
 * Draws the training windows of one fold, two at a time: a chest and a damaged copy of it, or two
 * unrelated windows, of which some are interference alone. Every background comes from the same
 * fold.
 */
final class Crops {
  private static final double POOR_QUALITY_WEIGHT = 0.6;

  /** Half an output frame. */
  private static final int MOST_SHIFT_SAMPLES = 128;

  private record Crop(float[] samples, Targets targets) {}

  private final Corpus corpus;
  private final FrontEnd frontEnd;
  private final WardSounds ward;
  private final Augmentation settings;
  private final Sampler<Example> examples;
  private final List<Example> quiet;

  Crops(
      Corpus corpus,
      List<Example> examples,
      WardSounds ward,
      FrontEnd frontEnd,
      Augmentation settings) {
    this.corpus = corpus;
    this.frontEnd = frontEnd;
    this.ward = ward;
    this.settings = settings;
    quiet = examples.stream().filter(Example::clear).toList();
    this.examples = sampler(examples, settings.balance);
  }

  /**
   * Twice as many windows as {@code pairs}.
   *
   * @param smooth the share of them that are {@link SmoothBreaths}
   */
  List<Batch> draw(int pairs, double smooth, Random random) {
    List<Batch> windows = new ArrayList<>();
    for (int i = 0; i < pairs; i++) {
      if (smooth > 0 && random.nextDouble() < 2 * smooth) {
        windows.addAll(inputs(List.of(smoothBreaths(random)), random));
        windows.addAll(inputs(List.of(single(random)), random));
      } else if (random.nextDouble() < settings.pairs) {
        Crop chest = chest(random);
        windows.addAll(inputs(List.of(chest, copy(chest, random)), random));
      } else {
        windows.addAll(inputs(List.of(single(random)), random));
        windows.addAll(inputs(List.of(single(random)), random));
      }
    }
    return windows;
  }

  private Crop smoothBreaths(Random random) {
    SmoothBreaths breaths = SmoothBreaths.draw(Excerpt.SAMPLES, random);
    Targets targets = Targets.of(breaths);
    if (random.nextInt(3) == 0) {
      targets.add(WheezeImplant.into(breaths.samples(), random));
    }
    return new Crop(breaths.samples(), targets);
  }

  /** Chests and interference pass through the same codecs, so that no codec marks either. */
  private Crop single(Random random) {
    Crop crop;
    if (random.nextDouble() < settings.alone) {
      WardSounds.Drawn drawn = ward.alone(random);
      crop = new Crop(drawn.samples(), Targets.ofInterference(drawn.voice(), drawn.heart()));
    } else {
      crop = chest(random);
      if (random.nextDouble() < settings.background) {
        ward.addBehind(crop.samples, random);
      }
    }
    if (settings.damaged) {
      Damage.rounding(crop.samples, random);
    }
    return random.nextDouble() < settings.telephony
        ? new Crop(Telephony.copy(crop.samples, random), crop.targets)
        : crop;
  }

  private Crop chest(Random random) {
    Example example = examples.draw(random);
    Excerpt excerpt = excerpt(example, random);
    float[] samples = excerpt.samples();
    Targets targets = Targets.of(example, excerpt);
    if (example.clear() && random.nextDouble() < settings.implants) {
      targets.add(WheezeImplant.into(samples, random));
    }
    if (example.labelled() && !quiet.isEmpty() && random.nextDouble() < settings.mixing) {
      float[] other = excerpt(quiet.get(random.nextInt(quiet.size())), random).samples();
      Damage.otherChest(samples, other, random);
    }
    // Some stay as they were recorded, since added hiss would hide what a codec does to them.
    if (settings.damaged && random.nextInt(4) > 0) {
      samples = Damage.device(samples, random);
      Damage.ward(samples, random);
    }
    return new Crop(samples, targets);
  }

  /** Starts a little later, and has been through a codec, lost bits or gained a background. */
  private Crop copy(Crop original, Random random) {
    float[] samples = original.samples.clone();
    int shift = random.nextInt(MOST_SHIFT_SAMPLES);
    System.arraycopy(original.samples, shift, samples, 0, samples.length - shift);
    for (int i = 0; i < shift; i++) {
      samples[samples.length - shift + i] = original.samples[samples.length - 1 - i];
    }
    double damage = random.nextDouble();
    if (damage < 0.55) {
      return new Crop(
          Telephony.copy(samples, random), original.targets.forCopy(settings.consistency));
    } else if (damage < 0.72) {
      samples =
          Damage.rounded(samples, Damage.level(samples) * Damage.gain(random.nextDouble(-14, 5)));
    } else {
      ward.addBehind(samples, random);
    }
    // These can bury a faint sound, which should not drag the original's answer down as much.
    return new Crop(samples, original.targets.forCopy(settings.consistency / 2));
  }

  private Excerpt excerpt(Example example, Random random) {
    double speed = Math.exp(settings.stretch * random.nextDouble(-1, 1));
    return Excerpt.draw(example, corpus.recording(example), speed, random);
  }

  /** The features of some crops, all with the same gains. */
  private List<Batch> inputs(List<Crop> crops, Random random) {
    RowGains gains = RowGains.draw(settings, random);
    List<Batch> windows = new ArrayList<>();
    for (Crop crop : crops) {
      FloatTensor input = frontEnd.window(frontEnd.energies(crop.samples), 0);
      gains.applyTo(input);
      windows.add(new Batch(input, crop.targets.tensor()));
    }
    return windows;
  }

  /**
   * Between datasets, balance 0 draws recordings evenly and 1 draws datasets evenly; much above the
   * default, the network learns the few adult patients by heart.
   */
  private static Sampler<Example> sampler(List<Example> examples, double balance) {
    return Sampler.grouped(
        examples, Example::dataset, own -> Math.pow(own.size(), 1 - balance), Crops::ofOneDataset);
  }

  /** A rare mix of sounds gets more than its share, and so does a patient with few recordings. */
  private static Sampler<Example> ofOneDataset(List<Example> examples) {
    return Sampler.grouped(
        examples,
        example -> List.of(example.labelled(), example.sounds()),
        kind -> (kind.get(0).labelled() ? 1 : POOR_QUALITY_WEIGHT) * Math.sqrt(kind.size()),
        kind -> Sampler.softened(kind, Example::patientId, Sampler::uniform));
  }
}
