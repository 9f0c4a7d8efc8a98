package dev.auscult.audio.libav;

import static org.bytedeco.ffmpeg.global.avutil.AV_LOG_QUIET;
import static org.bytedeco.ffmpeg.global.avutil.av_log_set_level;
import static org.bytedeco.ffmpeg.global.avutil.av_max_alloc;

import java.io.BufferedOutputStream;
import java.io.DataInputStream;
import java.io.DataOutputStream;
import java.io.FileDescriptor;
import java.io.FileOutputStream;
import java.io.IOException;
import org.bytedeco.ffmpeg.global.avformat;
import org.bytedeco.javacpp.BytePointer;
import org.bytedeco.javacpp.Loader;

/** The child process. It decodes one file after another until its standard input is closed. */
final class DecoderMain {
  private static final int PIPE_BYTES = 1 << 16;
  private static final int MAX_ALLOCATION_BYTES = 256 << 20;

  private DecoderMain() {}

  /** Its first words are why it cannot work, or an empty string. */
  public static void main(String... args) throws IOException {
    DataOutputStream out =
        new DataOutputStream(
            new BufferedOutputStream(new FileOutputStream(FileDescriptor.out), PIPE_BYTES));
    out.writeUTF(loadLibraries());
    out.flush();
    ProcessHandle.current().parent().ifPresent(DecoderMain::endWith);
    DataInputStream in = new DataInputStream(System.in);
    Protocol answer = new Protocol(out);
    for (int track = in.read(); track >= 0; track = in.read()) {
      String demuxer = in.readUTF();
      int length = in.readInt();
      try (BytePointer file = new BytePointer(length + 1L)) {
        byte[] block = new byte[PIPE_BYTES];
        for (int at = 0; at < length; at += block.length) {
          int count = Math.min(block.length, length - at);
          in.readFully(block, 0, count);
          file.position(at).put(block, 0, count);
        }
        answer.end(TrackDecoder.decode(file.position(0), length, demuxer, track, answer));
      }
    }
  }

  /** A decoder that hangs would not notice that its input has been closed. */
  @SuppressWarnings("FutureReturnValueIgnored")
  private static void endWith(ProcessHandle parent) {
    parent.onExit().thenRun(() -> Runtime.getRuntime().halt(1));
  }

  private static String loadLibraries() {
    try {
      Loader.load(avformat.class);
      av_log_set_level(AV_LOG_QUIET);
      av_max_alloc(MAX_ALLOCATION_BYTES);
      return "";
    } catch (LinkageError e) {
      return e.toString();
    }
  }
}
