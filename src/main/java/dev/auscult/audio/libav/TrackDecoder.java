package dev.auscult.audio.libav;

import static org.bytedeco.ffmpeg.global.avcodec.AV_CODEC_ID_MP3;
import static org.bytedeco.ffmpeg.global.avcodec.AV_CODEC_ID_OPUS;
import static org.bytedeco.ffmpeg.global.avcodec.avcodec_alloc_context3;
import static org.bytedeco.ffmpeg.global.avcodec.avcodec_find_decoder;
import static org.bytedeco.ffmpeg.global.avcodec.avcodec_find_decoder_by_name;
import static org.bytedeco.ffmpeg.global.avcodec.avcodec_free_context;
import static org.bytedeco.ffmpeg.global.avcodec.avcodec_get_name;
import static org.bytedeco.ffmpeg.global.avcodec.avcodec_open2;
import static org.bytedeco.ffmpeg.global.avcodec.avcodec_parameters_to_context;
import static org.bytedeco.ffmpeg.global.avcodec.avcodec_receive_frame;
import static org.bytedeco.ffmpeg.global.avcodec.avcodec_send_packet;
import static org.bytedeco.ffmpeg.global.avutil.AVERROR_EAGAIN;
import static org.bytedeco.ffmpeg.global.avutil.AVERROR_EOF;
import static org.bytedeco.ffmpeg.global.avutil.AV_NOPTS_VALUE;
import static org.bytedeco.ffmpeg.global.avutil.av_frame_alloc;
import static org.bytedeco.ffmpeg.global.avutil.av_frame_free;
import static org.bytedeco.ffmpeg.global.avutil.av_opt_set;
import static org.bytedeco.ffmpeg.global.avutil.av_q2d;

import java.io.IOException;
import java.util.List;
import java.util.stream.IntStream;
import org.bytedeco.ffmpeg.avcodec.AVCodec;
import org.bytedeco.ffmpeg.avcodec.AVCodecContext;
import org.bytedeco.ffmpeg.avcodec.AVPacket;
import org.bytedeco.ffmpeg.avformat.AVStream;
import org.bytedeco.ffmpeg.avutil.AVDictionary;
import org.bytedeco.ffmpeg.avutil.AVFrame;
import org.bytedeco.javacpp.BytePointer;
import org.jspecify.annotations.Nullable;

/** Decodes one audio track, and notices what a player would skip without a word. */
final class TrackDecoder implements AutoCloseable {
  /** Some Android recorders store the codec's settings as a first packet, which holds no sound. */
  private static final int SETTINGS_PACKET_BYTES = 8;

  /** An MP3 frame may keep its data in the 511 bytes before it, which are this many at most. */
  private static final int LEANING_FRAMES = 10;

  private final AVStream track;
  private final int tracks;
  private final Strictness strictness;
  private final Listener listener;
  private final double tickSeconds;
  private final AVCodecContext codec = avcodec_alloc_context3(null);
  private final AVFrame frame = av_frame_alloc();
  private final FloatConverter converter;

  private int sampleRate;
  private double decodedSeconds;
  private double expectedSeconds = Double.NaN;
  private int errorsSinceLastFrame;
  private boolean damaged;

  private TrackDecoder(AVStream track, int tracks, Strictness strictness, Listener listener) {
    this.track = track;
    this.tracks = tracks;
    this.strictness = strictness;
    this.listener = listener;
    this.tickSeconds = av_q2d(track.time_base());
    this.converter = new FloatConverter(listener);
  }

  static Outcome decode(BytePointer file, int length, String format, int index, Listener listener)
      throws IOException {
    try (Demuxer demuxer = new Demuxer(file, length)) {
      List<AVStream> tracks = demuxer.open(format);
      if (index >= tracks.size()) {
        return Outcome.UNREADABLE;
      }
      AVStream track = tracks.get(index);
      AVCodec decoder = avcodec_find_decoder(track.codecpar().codec_id());
      if (AmrFrames.isAmr(track)) {
        try (Demuxer ahead = new Demuxer(file, length)) {
          AmrFrames frames = AmrFrames.of(ahead, ahead.open(format).get(index));
          if (frames == AmrFrames.DAMAGED) {
            return Outcome.DAMAGED;
          } else if (frames == AmrFrames.WITH_SILENCE) {
            decoder = avcodec_find_decoder_by_name(AmrFrames.fullDecoder(track));
          }
        }
      }
      try (TrackDecoder decoding =
          new TrackDecoder(track, tracks.size(), Strictness.of(format), listener)) {
        return decoding.open(decoder) ? decoding.run(demuxer) : Outcome.UNREADABLE;
      }
    }
  }

  private boolean open(AVCodec decoder) {
    if (avcodec_parameters_to_context(codec, track.codecpar()) < 0) {
      return false;
    }
    codec.pkt_timebase(track.time_base()).thread_count(1);
    // Some MP3 encoders write a wrong checksum into every frame.
    av_opt_set(
        codec, "err_detect", decoder.id() == AV_CODEC_ID_MP3 ? "explode" : "crccheck+explode", 0);
    return avcodec_open2(codec, decoder, (AVDictionary) null) >= 0;
  }

  private Outcome run(Demuxer demuxer) throws IOException {
    boolean lastPacketSounded = false;
    while (!damaged && demuxer.next(track)) {
      int size = demuxer.packet().size();
      double before = decodedSeconds;
      damaged = isZeroedOpus(demuxer.packet());
      if (size > 0 && !send(demuxer.packet()) && (sampleRate > 0 || size > SETTINGS_PACKET_BYTES)) {
        errorsSinceLastFrame++;
      }
      lastPacketSounded = decodedSeconds > before;
    }
    // A tag or padding becomes the tail of the last packet.
    int errorsAtTheEnd = strictness.looseEnds() || lastPacketSounded ? 0 : errorsSinceLastFrame;
    errorsSinceLastFrame = 0;
    send(null);
    if (sampleRate == 0) {
      return Outcome.UNREADABLE;
    }
    converter.flush();
    if (damaged || errorsAtTheEnd > 1 || (demuxer.stoppedEarly() && !strictness.looseEnds())) {
      return Outcome.DAMAGED;
    }
    double shortfall = track.duration() > 0 ? track.duration() * tickSeconds - decodedSeconds : 0;
    boolean cutShort = errorsAtTheEnd > 0 || shortfall > strictness.shortfallSeconds();
    return cutShort ? Outcome.CUT_SHORT : Outcome.WHOLE;
  }

  /** Opus has no checksum, and decodes even a packet that was overwritten with zeros. */
  private boolean isZeroedOpus(AVPacket packet) {
    if (codec.codec_id() != AV_CODEC_ID_OPUS || packet.size() <= SETTINGS_PACKET_BYTES) {
      return false;
    }
    BytePointer data = packet.data();
    return IntStream.range(0, packet.size()).allMatch(at -> data.get(at) == 0);
  }

  /** Decodes a packet, or with null what the decoder still holds. False on an error. */
  private boolean send(@Nullable AVPacket packet) throws IOException {
    int status = avcodec_send_packet(codec, packet);
    while (status >= 0 && !damaged) {
      status = avcodec_receive_frame(codec, frame);
      if (status >= 0) {
        takeFrame();
      }
    }
    return status == AVERROR_EAGAIN() || status == AVERROR_EOF;
  }

  private void takeFrame() throws IOException {
    boolean first = sampleRate == 0;
    damaged |= errorsSinceLastFrame > (first && strictness.looseEnds() ? LEANING_FRAMES : 0);
    errorsSinceLastFrame = 0;
    if (first) {
      sampleRate = frame.sample_rate();
      String name = avcodec_get_name(codec.codec_id()).getString();
      boolean silenceFrames = codec.codec().name().getString().equals(AmrFrames.fullDecoder(track));
      listener.format(
          new Listener.Format(
              name, sampleRate, frame.ch_layout().nb_channels(), tracks, silenceFrames));
    }
    if (frame.pts() != AV_NOPTS_VALUE) {
      double seconds = frame.pts() * tickSeconds;
      double gap = seconds - expectedSeconds;
      if (strictness.gapIsDamage()) {
        damaged |= Math.abs(gap) > strictness.gapSeconds();
      } else if (gap > strictness.gapSeconds()) {
        listener.gap(Math.round(gap * sampleRate));
        decodedSeconds += gap;
      }
      expectedSeconds = seconds;
    }
    double seconds = frame.nb_samples() / (double) frame.sample_rate();
    expectedSeconds += seconds;
    decodedSeconds += seconds;
    damaged = damaged || !converter.accept(frame);
  }

  @Override
  public void close() {
    converter.close();
    av_frame_free(frame);
    avcodec_free_context(codec);
  }
}
