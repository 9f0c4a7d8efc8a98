package dev.auscult.audio.libav;

import static org.bytedeco.ffmpeg.global.avcodec.AVDISCARD_ALL;
import static org.bytedeco.ffmpeg.global.avcodec.av_packet_alloc;
import static org.bytedeco.ffmpeg.global.avcodec.av_packet_free;
import static org.bytedeco.ffmpeg.global.avcodec.av_packet_unref;
import static org.bytedeco.ffmpeg.global.avcodec.avcodec_find_decoder;
import static org.bytedeco.ffmpeg.global.avformat.AVSEEK_SIZE;
import static org.bytedeco.ffmpeg.global.avformat.av_find_input_format;
import static org.bytedeco.ffmpeg.global.avformat.av_read_frame;
import static org.bytedeco.ffmpeg.global.avformat.avformat_alloc_context;
import static org.bytedeco.ffmpeg.global.avformat.avformat_close_input;
import static org.bytedeco.ffmpeg.global.avformat.avformat_find_stream_info;
import static org.bytedeco.ffmpeg.global.avformat.avformat_open_input;
import static org.bytedeco.ffmpeg.global.avformat.avio_alloc_context;
import static org.bytedeco.ffmpeg.global.avformat.avio_context_free;
import static org.bytedeco.ffmpeg.global.avutil.AVERROR_EOF;
import static org.bytedeco.ffmpeg.global.avutil.AVMEDIA_TYPE_AUDIO;
import static org.bytedeco.ffmpeg.global.avutil.av_free;
import static org.bytedeco.ffmpeg.global.avutil.av_malloc;
import static org.bytedeco.ffmpeg.global.avutil.av_opt_set;

import java.util.List;
import java.util.stream.IntStream;
import org.bytedeco.ffmpeg.avcodec.AVPacket;
import org.bytedeco.ffmpeg.avformat.AVFormatContext;
import org.bytedeco.ffmpeg.avformat.AVIOContext;
import org.bytedeco.ffmpeg.avformat.AVStream;
import org.bytedeco.ffmpeg.avformat.Read_packet_Pointer_BytePointer_int;
import org.bytedeco.ffmpeg.avformat.Seek_Pointer_long_int;
import org.bytedeco.ffmpeg.avutil.AVDictionary;
import org.bytedeco.javacpp.BytePointer;
import org.bytedeco.javacpp.Pointer;
import org.bytedeco.javacpp.PointerPointer;

/**
 * The packets of a file that lies in memory. It has one named demuxer and no protocol, so that no
 * playlist or reference can send it elsewhere.
 */
final class Demuxer implements AutoCloseable {
  private static final int BUFFER_BYTES = 1 << 15;

  private final BytePointer file;
  private final int length;
  private final Read_packet_Pointer_BytePointer_int reader = new Reader();
  private final Seek_Pointer_long_int seeker = new Seeker();
  private final AVIOContext io;
  private final AVFormatContext format = avformat_alloc_context();
  private final AVPacket packet = av_packet_alloc();
  private long cursor;
  private boolean failed;

  Demuxer(BytePointer file, int length) {
    this.file = file;
    this.length = length;
    BytePointer buffer = new BytePointer(av_malloc(BUFFER_BYTES));
    io = avio_alloc_context(buffer, BUFFER_BYTES, 0, null, reader, null, seeker);
  }

  /** The audio tracks for which there is a decoder; none if the file cannot be opened. */
  List<AVStream> open(String demuxer) {
    format.pb(io);
    av_opt_set(format, "protocol_whitelist", "none", 0);
    if (avformat_open_input(format, "", av_find_input_format(demuxer), (AVDictionary) null) < 0
        || avformat_find_stream_info(format, (PointerPointer<?>) null) < 0) {
      return List.of();
    }
    return IntStream.range(0, format.nb_streams())
        .mapToObj(format::streams)
        .filter(stream -> stream.codecpar().codec_type() == AVMEDIA_TYPE_AUDIO)
        .filter(stream -> avcodec_find_decoder(stream.codecpar().codec_id()) != null)
        .toList();
  }

  /** Moves {@link #packet} on to a track's next one, and says whether there was one. */
  boolean next(AVStream track) {
    while (true) {
      av_packet_unref(packet);
      int status = av_read_frame(format, packet);
      if (status < 0) {
        failed = status != AVERROR_EOF;
        return false;
      } else if (packet.stream_index() == track.index()) {
        return true;
      }
      format.streams(packet.stream_index()).discard(AVDISCARD_ALL);
    }
  }

  AVPacket packet() {
    return packet;
  }

  /** Whether reading stopped at an error with some of the file still unread. */
  boolean stoppedEarly() {
    return failed && io.eof_reached() == 0;
  }

  @Override
  public void close() {
    av_packet_free(packet);
    if (!format.isNull()) {
      avformat_close_input(format);
    }
    av_free(io.buffer());
    avio_context_free(io);
    reader.close();
    seeker.close();
  }

  private final class Reader extends Read_packet_Pointer_BytePointer_int {
    @Override
    public int call(Pointer opaque, BytePointer buffer, int size) {
      int count = (int) Math.min(size, Math.max(0, length - cursor));
      if (count <= 0) {
        return AVERROR_EOF;
      }
      Pointer.memcpy(buffer, file.position(cursor), count);
      cursor += count;
      return count;
    }
  }

  private final class Seeker extends Seek_Pointer_long_int {
    @Override
    public long call(Pointer opaque, long offset, int whence) {
      if (whence == AVSEEK_SIZE) {
        return length;
      }
      // libavformat turns every other kind of seek into one from the start.
      if (whence != 0 || offset < 0) {
        return -1;
      }
      cursor = offset;
      return cursor;
    }
  }
}
