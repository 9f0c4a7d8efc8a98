package dev.auscult.audio;

import dev.auscult.dsp.Resampler;
import java.io.IOException;
import java.io.InputStream;
import java.nio.ByteBuffer;
import java.nio.ByteOrder;
import java.util.Comparator;
import java.util.List;
import java.util.stream.Stream;

/** Streams uncompressed samples down to the analysis rate, never holding them at their own. */
final class PcmReader {
  private static final int BLOCK_FRAMES = 8192;

  /** Floats on the scale of 32-bit integers exist; anything larger is damage. */
  private static final float LARGEST_SAMPLE = 0x1p32f;

  private record Channel(Resampler resampler, ClipMeter clips, StepMeter steps) {
    Recording finish(int sampleRate) {
      return new Recording(
          resampler.finish(), clips.fraction(), Recording.roundingNoise(steps.step(), sampleRate));
    }
  }

  private PcmReader() {}

  /**
   * Reads the samples that follow a header and keeps the loudest channel. Mixing would halve a
   * signal beside a silent channel and cancel it beside an opposed one.
   */
  static Recording read(WavHeader header, InputStream in) throws IOException {
    List<Channel> channels =
        Stream.generate(
                () ->
                    new Channel(
                        new Resampler(header.sampleRate(), Recording.SAMPLE_RATE),
                        new ClipMeter(),
                        new StepMeter()))
            .limit(header.channels())
            .toList();
    byte[] block = new byte[BLOCK_FRAMES * header.frameBytes()];
    float[] samples = new float[BLOCK_FRAMES];
    long left = header.dataBytes();
    long total = 0;
    while (true) {
      int bytes = in.readNBytes(block, 0, (int) Math.min(block.length, left));
      int frames = bytes / header.frameBytes();
      if (frames == 0) {
        break;
      }
      left -= bytes;
      total += frames;
      AudioDecoder.refuseIfTooLong(total / (double) header.sampleRate());
      for (int index = 0; index < channels.size(); index++) {
        convert(header, block, index, samples, frames);
        channels.get(index).clips.accept(samples, frames);
        channels.get(index).steps.accept(samples, frames);
        channels.get(index).resampler.accept(samples, frames);
      }
    }
    return channels.stream()
        .map(channel -> channel.finish(header.sampleRate()))
        .max(Comparator.comparingDouble(Recording::level))
        .orElseThrow();
  }

  private static void convert(
      WavHeader header, byte[] block, int channel, float[] samples, int frames) {
    int width = header.sampleBytes();
    int step = header.frameBytes();
    if (width == 2) {
      // The usual case, in a loop that is fast even before the compiler has optimised it.
      for (int i = 0, at = channel * width; i < frames; i++, at += step) {
        samples[i] = (block[at + 1] << 8 | (block[at] & 0xff)) * 0x1p-15f;
      }
      return;
    }
    ByteBuffer data = ByteBuffer.wrap(block).order(ByteOrder.LITTLE_ENDIAN);
    for (int i = 0, at = channel * width; i < frames; i++, at += step) {
      float sample =
          switch (width) {
            case 1 -> ((block[at] & 0xff) - 128) * 0x1p-7f;
            case 3 -> (data.getShort(at + 1) << 8 | (block[at] & 0xff)) * 0x1p-23f;
            case 4 -> header.floating() ? data.getFloat(at) : data.getInt(at) * 0x1p-31f;
            default -> (float) data.getDouble(at);
          };
      if (!(Math.abs(sample) <= LARGEST_SAMPLE)) {
        throw new UnusableAudioException(
            "The audio is damaged: it holds samples that are not finite numbers in range.");
      }
      samples[i] = sample;
    }
  }
}
