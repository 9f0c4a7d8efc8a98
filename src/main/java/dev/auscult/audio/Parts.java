package dev.auscult.audio;

import dev.auscult.audio.Reading.Note;
import java.nio.ByteOrder;
import java.util.ArrayList;
import java.util.EnumSet;
import java.util.List;
import java.util.OptionalInt;
import java.util.Set;

/**
 * Accounts for every byte of a file: it belongs to a part that is decoded, or holds no sound, or
 * the file is refused. A decoder alone would stop at the end of the first part without a word.
 */
final class Parts {
  /** Programs leave short trailers of their own. A longer one may be sound in an unknown format. */
  private static final int MAX_TRAILER_BYTES = 4096;

  private final Bytes file;
  private final List<Part> parts = new ArrayList<>();
  private final Set<Note> notes = EnumSet.noneOf(Note.class);
  private int files;

  /** Where the next signature stands. It is remembered, so that no byte is searched twice. */
  private int signature;

  private Parts(Bytes file) {
    this.file = file;
  }

  /**
   * Divides a file.
   *
   * @throws UnusableAudioException when it is not audio, or its structure is damaged
   */
  static Parts of(byte[] bytes) {
    Parts found = new Parts(new Bytes(bytes));
    int at = 0;
    do {
      int next = found.take(at);
      if (next <= at) {
        throw AudioForm.at(found.file, at).damaged();
      }
      at = next;
      AudioLimits.checkParts(Math.max(++found.files, found.parts.size()));
    } while (at < bytes.length);
    if (found.files > 1) {
      found.notes.add(Note.JOINED);
    }
    AudioLimits.checkDuration(found.parts.stream().mapToDouble(Part::knownSeconds).sum());
    return found;
  }

  List<Part> list() {
    return parts;
  }

  Set<Note> notes() {
    return notes;
  }

  /** Takes the file that starts here, and returns where the next one starts. */
  private int take(int from) {
    AudioForm form = AudioForm.at(file, from);
    int start = Tags.after(file, from);
    int body =
        switch (form) {
          case FLAC -> Containers.afterFlacMetadata(file, start);
          case OGG -> OggPages.afterFirstPages(file, start);
          default -> start + 1;
        };
    signature = signature >= body ? signature : Signatures.next(file, body);
    Bytes bytes = file.upTo(signature);
    return switch (form) {
      case WAV -> wav(bytes, start);
      case MP3, AAC -> frames(form, bytes, start);
      case FLAC -> add(form, bytes, start, flac(bytes, body));
      case OGG -> add(form, bytes, start, OggPages.extent(bytes, start));
      case WEBM -> add(form, bytes, start, WebmElements.extent(bytes, start));
      case MP4 -> add(form, bytes, start, Containers.mp4(bytes, start));
      case WMA -> add(form, bytes, start, Containers.asf(bytes, start));
      case WAVE64 -> add(form, bytes, start, Containers.wave64(bytes, start));
      case AIFF -> add(form, bytes, start, Containers.aiff(bytes, start));
      case CAF -> add(form, bytes, start, Containers.caf(bytes, start));
      case AU -> au(bytes, start);
      case AMR -> add(form, bytes, start, Containers.amr(bytes, start));
    };
  }

  /** Only its frames tell where it ends, so the decoder checks it. An MP3 may follow. */
  private static Extent flac(Bytes bytes, int firstFrame) {
    if (firstFrame + 2 <= bytes.end() && bytes.bigEndian(firstFrame, 2) >> 1 != 0x7ffc) {
      throw AudioForm.FLAC.damaged();
    }
    return new Extent(MpegFrames.find(bytes, firstFrame, bytes.end()).orElse(bytes.end()), false);
  }

  private int au(Bytes bytes, int start) {
    Extent extent = Containers.au(bytes, start);
    if (extent.end() < bytes.end()) {
      notes.add(Note.AU_TRAILER);
    }
    return add(AudioForm.AU, bytes, start, extent);
  }

  private int frames(AudioForm form, Bytes bytes, int start) {
    OptionalInt found = MpegFrames.first(bytes, start);
    // An excerpt of a few frames has no run of them.
    int first = found.orElse(start);
    int length = MpegFrames.length(bytes, start);
    if (length > 0 && first > start && MpegFrames.length(bytes, start + length) > 0) {
      throw form.damaged();
    }
    if (first > bytes.afterZeros(start)) {
      notes.add(Note.STARTS_MID_FRAME);
    }
    Extent extent = MpegFrames.extent(bytes, first);
    if (extent.end() == first) {
      throw form.damaged();
    }
    int next = add(form, bytes, first, extent);
    // The decoder is given the tags as well: it judges by the file's size where to trim the end.
    if (next == file.end()) {
      parts.add(new Part(form, parts.remove(parts.size() - 1).from(), next, null));
    }
    return next;
  }

  private int wav(Bytes bytes, int start) {
    WavHeader header = WavHeader.read(bytes, start);
    WavBody body = WavBody.of(bytes, header, file.end());
    if (!header.pcm()) {
      if (body.samples().size() > 1) {
        throw unexplainedBytes(AudioForm.WAV);
      }
      return add(AudioForm.WAV, bytes, start, body.extent());
    }
    parts.addAll(body.samples());
    if (body.longerThanDeclared()) {
      notes.add(Note.LONGER_THAN_DECLARED);
    }
    if (header.order() == ByteOrder.BIG_ENDIAN && header.sampleBytes() > 1) {
      notes.add(Note.BIG_ENDIAN);
    }
    return next(AudioForm.WAV, bytes, body.extent());
  }

  private int add(AudioForm form, Bytes bytes, int from, Extent extent) {
    parts.add(new Part(form, from, extent.end(), null));
    return next(form, bytes, extent);
  }

  /** Explains what lies between the end of a part and the next signature. */
  private int next(AudioForm form, Bytes bytes, Extent extent) {
    if (extent.cutShort()) {
      notes.add(Note.CUT_SHORT);
    }
    int rest = bytes.afterZeros(extent.end());
    if (MpegFrames.follow(bytes, rest)) {
      return rest;
    }
    int unknown = bytes.end() - Tags.after(bytes, rest);
    if (unknown > MAX_TRAILER_BYTES && !Tags.fillTheRest(bytes, rest)) {
      throw unexplainedBytes(form);
    }
    return bytes.end();
  }

  private static UnusableAudioException unexplainedBytes(AudioForm form) {
    return new UnusableAudioException(
        ("The %s file is damaged: more data follows its declared end, and cannot be read as sound."
                + " Send the original again.")
            .formatted(form));
  }
}
