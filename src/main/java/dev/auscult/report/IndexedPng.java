package dev.auscult.report;

import static java.nio.charset.StandardCharsets.US_ASCII;

import java.io.ByteArrayOutputStream;
import java.nio.ByteBuffer;
import java.util.HexFormat;
import java.util.zip.CRC32;
import java.util.zip.Deflater;

/**
 * Writes a PNG with a palette. A spectrogram has almost no repeated runs, so it is compressed by
 * Huffman coding alone. ImageIO cannot be told that, and spends most of its time looking for them.
 *
 * @see <a href="https://www.w3.org/TR/png-3/">PNG</a>
 */
final class IndexedPng {
  private static final byte[] SIGNATURE = HexFormat.of().parseHex("89504e470d0a1a0a");
  private static final byte INDEXED_COLOUR = 3;

  private final int width;
  private final int height;
  private final int bitDepth;
  private final int lineBytes;

  /** Each line starts with its filter type, which stays 0, for none. */
  private final byte[] lines;

  /**
   * An image of the palette's first colour.
   *
   * @param bitDepth 1, 2, 4 or 8
   */
  IndexedPng(int width, int height, int bitDepth) {
    this.width = width;
    this.height = height;
    this.bitDepth = bitDepth;
    this.lineBytes = 1 + (width * bitDepth + 7) / 8;
    this.lines = new byte[height * lineBytes];
  }

  /** Gives a pixel its palette index, once. */
  void set(int x, int y, int index) {
    int bit = x * bitDepth;
    lines[y * lineBytes + 1 + (bit >> 3)] |= (byte) (index << (8 - bitDepth - (bit & 7)));
  }

  /** The file. The palette has three bytes for each colour: red, green and blue. */
  byte[] encode(byte[] palette) {
    ByteBuffer header = ByteBuffer.allocate(13).putInt(width).putInt(height);
    header.put((byte) bitDepth).put(INDEXED_COLOUR);
    ByteArrayOutputStream file = new ByteArrayOutputStream(lines.length);
    file.writeBytes(SIGNATURE);
    file.writeBytes(chunk("IHDR", header.array()));
    file.writeBytes(chunk("PLTE", palette));
    file.writeBytes(chunk("IDAT", compressedLines()));
    file.writeBytes(chunk("IEND", new byte[0]));
    return file.toByteArray();
  }

  private byte[] compressedLines() {
    Deflater deflater = new Deflater();
    try {
      deflater.setStrategy(Deflater.HUFFMAN_ONLY);
      deflater.setInput(lines);
      deflater.finish();
      ByteArrayOutputStream compressed = new ByteArrayOutputStream(lines.length);
      byte[] buffer = new byte[1 << 14];
      while (!deflater.finished()) {
        compressed.write(buffer, 0, deflater.deflate(buffer));
      }
      return compressed.toByteArray();
    } finally {
      deflater.end();
    }
  }

  private static byte[] chunk(String type, byte[] data) {
    ByteBuffer chunk = ByteBuffer.allocate(data.length + 12);
    chunk.putInt(data.length).put(type.getBytes(US_ASCII)).put(data);
    CRC32 checksum = new CRC32();
    checksum.update(chunk.array(), 4, data.length + 4);
    return chunk.putInt((int) checksum.getValue()).array();
  }
}
