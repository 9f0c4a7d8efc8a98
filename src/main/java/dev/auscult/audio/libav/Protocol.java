package dev.auscult.audio.libav;

import java.io.DataInputStream;
import java.io.DataOutputStream;
import java.io.IOException;

/** What the child process answers: the calls to a {@link Listener}, and then an outcome. */
final class Protocol implements Listener {
  /** The most samples in one message, which bounds what a broken child can make its parent hold. */
  static final int MAX_BYTES = 1 << 18;

  private static final int FORMAT = 'F';
  private static final int SAMPLES = 'S';
  private static final int GAP = 'G';
  private static final int END = 'E';

  private final DataOutputStream out;

  Protocol(DataOutputStream out) {
    this.out = out;
  }

  @Override
  public void format(Format format) throws IOException {
    out.write(FORMAT);
    out.writeUTF(format.codec());
    out.writeInt(format.sampleRate());
    out.writeInt(format.channels());
    out.writeInt(format.tracks());
    out.writeBoolean(format.silenceFrames());
  }

  @Override
  public void samples(byte[] floats, int length) throws IOException {
    out.write(SAMPLES);
    out.writeInt(length);
    out.write(floats, 0, length);
  }

  @Override
  public void gap(long frames) throws IOException {
    out.write(GAP);
    out.writeLong(frames);
  }

  void end(Outcome outcome) throws IOException {
    out.write(END);
    out.write(outcome.ordinal());
    out.flush();
  }

  /** Passes one file's messages on. */
  static Outcome replay(DataInputStream in, Listener listener) throws IOException {
    byte[] floats = new byte[MAX_BYTES];
    while (true) {
      switch (in.readUnsignedByte()) {
        case FORMAT ->
            listener.format(
                new Format(
                    in.readUTF(), in.readInt(), in.readInt(), in.readInt(), in.readBoolean()));
        case SAMPLES -> {
          int length = atMost(MAX_BYTES, in.readInt());
          in.readFully(floats, 0, length);
          listener.samples(floats, length);
        }
        case GAP -> listener.gap(in.readLong());
        case END -> {
          return Outcome.values()[atMost(Outcome.values().length - 1, in.readUnsignedByte())];
        }
        default -> throw new IOException("The decoder sent an unknown message");
      }
    }
  }

  private static int atMost(int limit, int value) throws IOException {
    if (value < 0 || value > limit) {
      throw new IOException("The decoder sent a number that is out of range");
    }
    return value;
  }
}
