package dev.auscult.methods.auscultnet.training;

import dev.auscult.dsp.Signals;
import dev.auscult.training.augmentation.Damage;
import dev.auscult.training.augmentation.Interference;
import dev.auscult.training.classification.Sampler;
import dev.auscult.training.data.InterferenceClip;
import dev.auscult.training.data.InterferenceCorpus;
import java.util.List;
import java.util.Random;
import org.jspecify.annotations.Nullable;

/** Draws windows of interference, real and synthetic, for one fold. */
final class WardSounds {
  private static final double SYNTHETIC_SHARE = 0.25;
  private static final double STRETCH = 0.25;

  /** One window, and what it is. */
  record Drawn(float[] samples, boolean voice, boolean heart) {}

  private final InterferenceCorpus corpus;
  private final @Nullable Sampler<InterferenceClip> any;
  private final @Nullable Sampler<InterferenceClip> voices;
  private final @Nullable Sampler<InterferenceClip> hearts;

  WardSounds(InterferenceCorpus corpus, List<InterferenceClip> clips) {
    this.corpus = corpus;
    any = sampler(clips);
    voices = sampler(clips.stream().filter(InterferenceClip::voice).toList());
    hearts = sampler(clips.stream().filter(InterferenceClip::heart).toList());
  }

  /** A sound with no chest in it. */
  Drawn alone(Random random) {
    Interference source = new Interference(random, false, Excerpt.SAMPLES);
    Interference.Kind[] kinds = Interference.Kind.values();
    Drawn drawn;
    double mostNoiseDecibels;
    if (any == null || random.nextDouble() < SYNTHETIC_SHARE) {
      // Alarms are the most varied kind, and the most like a wheeze, so they get two more shares.
      int draw = random.nextInt(kinds.length + 2);
      Interference.Kind kind = draw < kinds.length ? kinds[draw] : Interference.Kind.ALARM;
      drawn = new Drawn(source.of(kind), false, kind == Interference.Kind.HEART);
      mostNoiseDecibels = 5;
    } else {
      // A heart is the hardest kind to tell from a quiet chest, so it gets more than its share.
      InterferenceClip clip =
          (hearts != null && random.nextInt(4) == 0 ? hearts : any).draw(random);
      drawn = new Drawn(window(clip, random), clip.voice(), clip.heart());
      mostNoiseDecibels = -10;
    }
    double level = Damage.level(drawn.samples);
    if (random.nextInt(3) > 0) {
      Damage.add(
          drawn.samples,
          source.of(Interference.Kind.NOISE),
          level,
          random.nextDouble(-50, mostNoiseDecibels));
    }
    if (random.nextInt(6) == 0) {
      Damage.add(
          drawn.samples,
          source.of(kinds[random.nextInt(kinds.length)]),
          level,
          random.nextDouble(-20, -3));
    }
    return drawn;
  }

  /** Adds a real sound behind a chest, if there is any. Most are voices, which mislead the most. */
  void addBehind(float[] chest, Random random) {
    Sampler<InterferenceClip> from = voices != null && random.nextInt(5) < 3 ? voices : any;
    if (from != null) {
      InterferenceClip clip = from.draw(random);
      double decibels = clip.voice() ? random.nextDouble(-18, 4) : random.nextDouble(-22, -2);
      Damage.add(chest, window(clip, random), Damage.level(chest), decibels);
    }
  }

  /** A clip from any point and at some speed, repeated to fill a window, and often muffled. */
  private float[] window(InterferenceClip clip, Random random) {
    float[] source = corpus.recording(clip).samples();
    double speed = Math.exp(STRETCH * random.nextDouble(-1, 1));
    int start = random.nextInt(source.length);
    float[] looped = Signals.looped(source, start, (int) (Excerpt.SAMPLES * speed) + 2);
    float[] samples = new Excerpt(looped, 0, looped.length - 1, 0, speed).samples();
    return random.nextBoolean() ? Damage.device(samples, random) : samples;
  }

  private static @Nullable Sampler<InterferenceClip> sampler(List<InterferenceClip> clips) {
    return clips.isEmpty()
        ? null
        : Sampler.softened(clips, InterferenceClip::kind, Sampler::uniform);
  }
}
