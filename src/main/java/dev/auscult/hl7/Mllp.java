package dev.auscult.hl7;

import com.google.common.primitives.Bytes;
import java.io.ByteArrayOutputStream;
import java.io.EOFException;
import java.io.IOException;
import java.io.InputStream;
import java.io.OutputStream;
import java.net.ProtocolException;
import java.util.Optional;
import java.util.function.IntPredicate;

/** The Minimal Lower Layer Protocol: each message lies between a start and an end byte. */
final class Mllp {
  private static final int START = 0x0b;
  private static final int END = 0x1c;
  private static final int STEP_BYTES = 1 << 19;

  /**
   * One message.
   *
   * @param whole false if it passed the limit, and only its beginning was kept
   */
  record Frame(byte[] bytes, boolean whole) {}

  private Mllp() {}

  static void write(OutputStream out, byte[] message) throws IOException {
    out.write(Bytes.concat(new byte[] {START}, message, new byte[] {END, '\r'}));
    out.flush();
  }

  /**
   * The next frame; empty if the stream ends between two.
   *
   * @param mayGrow is asked before each further so many bytes are kept
   */
  static Optional<Frame> read(InputStream in, int maxBytes, IntPredicate mayGrow)
      throws IOException {
    int next = in.read();
    while (next == '\r' || next == '\n' || next == 0) {
      next = in.read();
    }
    if (next < 0) {
      return Optional.empty();
    }
    // Skipping ahead to a start byte would let a web page post a message to a loopback port.
    if (next != START) {
      throw new ProtocolException("The other side does not speak MLLP");
    }
    ByteArrayOutputStream message = new ByteArrayOutputStream();
    boolean whole = true;
    for (next = in.read(); next != END; next = in.read()) {
      if (next < 0) {
        throw new EOFException("The connection closed in the middle of a message");
      }
      int size = message.size();
      whole =
          whole
              && size < maxBytes
              && (size % STEP_BYTES != STEP_BYTES - 1 || mayGrow.test(STEP_BYTES));
      if (whole) {
        message.write(next);
      }
    }
    return Optional.of(new Frame(message.toByteArray(), whole));
  }
}
