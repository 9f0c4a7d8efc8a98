package dev.auscult.audio;

import static java.nio.ByteOrder.BIG_ENDIAN;
import static java.nio.ByteOrder.LITTLE_ENDIAN;

import java.nio.ByteOrder;

/** Measures the containers that declare their own length. */
final class Containers {
  /** The length of each type of frame, with its header (RFC 4867). */
  private static final int[] AMR_NARROWBAND_BYTES = {13, 14, 16, 18, 20, 21, 27, 32, 6};

  private static final int[] AMR_WIDEBAND_BYTES = {18, 24, 33, 37, 41, 47, 51, 59, 61, 6};

  private static final int AMR_FIXED_BITS = 0x87;
  private static final int AMR_GOOD_FRAME = 4;
  private static final int AMR_NO_DATA = 15;

  private static final int ASF_OBJECT_HEADER_BYTES = 24;
  private static final String ASF_DATA = Bytes.mark("3626b2758e66cf11");

  /** The objects that may follow the data: the simple index, and the three others. */
  private static final String[] ASF_INDEXES = {
    Bytes.mark("90080033"), Bytes.mark("d329e2d6"), Bytes.mark("f803b1fe"), Bytes.mark("d03fb73c")
  };

  /**
   * How a container lays out its chunks.
   *
   * @param counted how much of its own header a chunk's size includes
   */
  private record Layout(
      int nameBytes, int sizeBytes, ByteOrder order, int counted, int alignment, String samples) {}

  private Containers() {}

  static Extent aiff(Bytes bytes, int from) {
    return chunks(bytes, from + 12, new Layout(4, 4, BIG_ENDIAN, 0, 2, "SSND"));
  }

  static Extent caf(Bytes bytes, int from) {
    return chunks(bytes, from + 8, new Layout(4, 8, BIG_ENDIAN, 0, 1, "data"));
  }

  static Extent wave64(Bytes bytes, int from) {
    return chunks(bytes, from + 40, new Layout(16, 8, LITTLE_ENDIAN, 24, 8, "data"));
  }

  /** Its samples are read on past its declared length, unless tags or another file follow. */
  static Extent au(Bytes bytes, int from) {
    long size = bytes.bigEndian(from + 8, 4);
    long end = from + bytes.bigEndian(from + 4, 4) + size;
    boolean goesOn =
        end < bytes.end()
            && !Tags.fillTheRest(bytes, (int) end)
            && !MpegFrames.follow(bytes, (int) end);
    return Extent.isUnknown(size) || goesOn ? Extent.open(bytes) : Extent.declared(bytes, end);
  }

  static Extent mp4(Bytes bytes, int from) {
    int at = from;
    while (at + 8 <= bytes.end() && bytes.hasName(at + 4)) {
      long size = bytes.bigEndian(at, 4);
      size = size == 1 ? bytes.bigEndian(at + 8, 8) : size;
      boolean sound = bytes.hasAny(at + 4, "mdat", "moov", "moof");
      if (sound && (size == 0 || size > bytes.end() - at)) {
        return new Extent(bytes.end(), size != 0);
      } else if (size < 8 || size > bytes.end() - at) {
        break;
      }
      at += (int) size;
    }
    if (bytes.holds(at, "mdat") || bytes.holds(at, "moov")) {
      throw AudioForm.MP4.damaged();
    }
    return new Extent(at, false);
  }

  static Extent asf(Bytes bytes, int from) {
    long data = from + bytes.littleEndian(from + 16, 4);
    long size = bytes.littleEndian(data + 16, 8);
    // A live stream's data object counts no packets.
    if (!bytes.has(data, ASF_DATA)
        || Extent.isUnknown(size)
        || bytes.littleEndian(data + 40, 8) == 0) {
      return Extent.open(bytes);
    }
    long end = data + size;
    while (bytes.hasAny(end, ASF_INDEXES)) {
      long index = Math.max(ASF_OBJECT_HEADER_BYTES, bytes.littleEndian(end + 16, 4));
      end = Math.min(bytes.end(), end + index);
    }
    return Extent.declared(bytes, end);
  }

  /** It ends where no more frames follow. The decoder checks the frames themselves. */
  static Extent amr(Bytes bytes, int from) {
    boolean wideband = bytes.has(from, "#!AMR-WB");
    int[] lengths = wideband ? AMR_WIDEBAND_BYTES : AMR_NARROWBAND_BYTES;
    int at = from + (wideband ? 9 : 6);
    while (at < bytes.end()
        && ((bytes.get(at) & AMR_FIXED_BITS) == AMR_GOOD_FRAME
            || bytes.get(at) == AMR_NO_DATA << 3)) {
      int type = bytes.get(at) >> 3 & 15;
      if (type >= lengths.length && type != AMR_NO_DATA) {
        break;
      }
      at += type < lengths.length ? lengths[type] : 1;
    }
    if (at < bytes.end() && !Tags.fillTheRest(bytes, at) && !MpegFrames.follow(bytes, at)) {
      throw AudioForm.AMR.damaged();
    }
    return Extent.declared(bytes, at);
  }

  /** The index after a FLAC file's metadata, which may hold the header of the WAV it was. */
  static int afterFlacMetadata(Bytes bytes, int from) {
    int at = from + 4;
    boolean last = false;
    while (!last && at < bytes.end()) {
      last = bytes.get(at) >= 0x80;
      at += 4 + (int) bytes.bigEndian(at + 1, 3);
    }
    return Math.min(at, bytes.end());
  }

  private static Extent chunks(Bytes bytes, int from, Layout layout) {
    int header = layout.nameBytes + layout.sizeBytes;
    boolean samplesSeen = false;
    int at = from;
    while (at + header <= bytes.end() && bytes.hasName(at)) {
      long size =
          bytes.number(at + layout.nameBytes, layout.sizeBytes, layout.order) - layout.counted;
      boolean fits = size >= 0 && size <= bytes.end() - at - header;
      if (bytes.has(at, layout.samples)) {
        if (samplesSeen) {
          break;
        } else if (Extent.isUnknown(size) || !fits) {
          return new Extent(bytes.end(), !Extent.isUnknown(size));
        }
        samplesSeen = true;
      } else if (!fits) {
        break;
      }
      int padding = Math.floorMod(-size, layout.alignment);
      at = (int) Math.min(bytes.end(), at + header + size + padding);
    }
    return samplesSeen ? new Extent(at, false) : Extent.open(bytes);
  }
}
