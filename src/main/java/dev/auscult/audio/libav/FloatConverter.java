package dev.auscult.audio.libav;

import static org.bytedeco.ffmpeg.global.avutil.AV_CHANNEL_ORDER_UNSPEC;
import static org.bytedeco.ffmpeg.global.avutil.AV_SAMPLE_FMT_FLT;
import static org.bytedeco.ffmpeg.global.avutil.av_channel_layout_copy;
import static org.bytedeco.ffmpeg.global.avutil.av_channel_layout_default;
import static org.bytedeco.ffmpeg.global.avutil.av_frame_alloc;
import static org.bytedeco.ffmpeg.global.avutil.av_frame_free;
import static org.bytedeco.ffmpeg.global.avutil.av_frame_unref;
import static org.bytedeco.ffmpeg.global.swresample.swr_alloc;
import static org.bytedeco.ffmpeg.global.swresample.swr_close;
import static org.bytedeco.ffmpeg.global.swresample.swr_convert_frame;
import static org.bytedeco.ffmpeg.global.swresample.swr_free;

import java.io.IOException;
import org.bytedeco.ffmpeg.avutil.AVFrame;
import org.bytedeco.ffmpeg.swresample.SwrContext;
import org.jspecify.annotations.Nullable;

/** Turns frames into interleaved floats, at the rate and in the channels of the first of them. */
final class FloatConverter implements AutoCloseable {
  private final Listener listener;
  private final SwrContext context = swr_alloc();
  private final AVFrame first = av_frame_alloc();
  private final AVFrame converted = av_frame_alloc();
  private final byte[] floats = new byte[Protocol.MAX_BYTES];

  FloatConverter(Listener listener) {
    this.listener = listener;
  }

  /** False if the frame cannot be converted. */
  boolean accept(AVFrame frame) throws IOException {
    if (frame.ch_layout().order() == AV_CHANNEL_ORDER_UNSPEC) {
      av_channel_layout_default(frame.ch_layout(), frame.ch_layout().nb_channels());
    }
    if (first.sample_rate() == 0) {
      first.sample_rate(frame.sample_rate());
      av_channel_layout_copy(first.ch_layout(), frame.ch_layout());
    }
    if (convert(frame)) {
      return true;
    }
    // The rate or the channels have changed. A closed context is set up anew from the frame.
    flush();
    swr_close(context);
    return convert(frame);
  }

  /** Passes on what a change of rate still holds back. */
  void flush() throws IOException {
    convert(null);
  }

  private boolean convert(@Nullable AVFrame frame) throws IOException {
    av_frame_unref(converted);
    converted.format(AV_SAMPLE_FMT_FLT).sample_rate(first.sample_rate());
    av_channel_layout_copy(converted.ch_layout(), first.ch_layout());
    if (swr_convert_frame(context, converted, frame) < 0) {
      return false;
    }
    int frameBytes = Float.BYTES * first.ch_layout().nb_channels();
    long total = (long) converted.nb_samples() * frameBytes;
    int most = floats.length / frameBytes * frameBytes;
    for (long at = 0; at < total; at += most) {
      int count = (int) Math.min(most, total - at);
      converted.data(0).position(at).get(floats, 0, count);
      listener.samples(floats, count);
    }
    return true;
  }

  @Override
  public void close() {
    av_frame_free(converted);
    av_frame_free(first);
    swr_free(context);
  }
}
