package dev.auscult.audio;

import java.nio.charset.StandardCharsets;
import java.nio.file.Path;
import java.util.OptionalInt;
import java.util.regex.Pattern;

/**
 * The containers that are accepted, detected from the contents and never from a name or a declared
 * type.
 */
public enum AudioForm {
  WAV("audio/wav", "wav"),
  WAVE64("audio/x-w64", "w64"),
  FLAC("audio/flac", "flac"),
  OGG("audio/ogg", "ogg"),
  MP4("audio/mp4", "mov"),
  WEBM("audio/webm", "matroska"),
  MP3("audio/mpeg", "mp3"),
  AAC("audio/aac", "aac"),
  AIFF("audio/aiff", "aiff"),
  CAF("audio/x-caf", "caf"),
  AU("audio/basic", "au"),
  AMR("audio/amr", "amr"),
  WMA("audio/x-ms-wma", "asf");

  private static final int TEXT_PROBE_BYTES = 32;

  private static final Pattern AUDIO_NAME =
      Pattern.compile(
          "(?is)[^.].*\\.(wave?|bwf|rf64|w64|flac|og[ga]|opus|m4a|mp[34]|aac|web[ma]|aif[fc]?|caf|au"
              + "|amr|awb|3g[pa2]|3gpp|wma|asf)");

  private final String mediaType;
  private final String demuxer;

  AudioForm(String mediaType, String demuxer) {
    this.mediaType = mediaType;
    this.demuxer = demuxer;
  }

  public String mediaType() {
    return mediaType;
  }

  String demuxer() {
    return demuxer;
  }

  /**
   * Recognises a container from its first bytes.
   *
   * @throws UnusableAudioException when they start no accepted container
   */
  public static AudioForm of(byte[] bytes) {
    return at(new Bytes(bytes), 0);
  }

  /** The container that starts at an index, after any tags. */
  static AudioForm at(Bytes bytes, int from) {
    if (bytes.end() == 0) {
      throw new UnusableAudioException("The file is empty: it holds no audio.");
    }
    int at = Tags.after(bytes, from);
    if (bytes.has(at + 8, "WAVE") && bytes.hasAny(at, "RIFF", "RIFX", "RF64", "BW64")) {
      return WAV;
    } else if (bytes.has(at, "riff.")) {
      return WAVE64;
    } else if (bytes.has(at, "fLaC")) {
      return FLAC;
    } else if (bytes.has(at, "OggS")) {
      return OGG;
    } else if (bytes.hasAny(at + 4, "ftyp", "moov")) {
      return MP4;
    } else if (bytes.has(at, Signatures.EBML)) {
      return WEBM;
    } else if (bytes.has(at, "FORM") && bytes.hasAny(at + 8, "AIFF", "AIFC")) {
      return AIFF;
    } else if (bytes.has(at, "caff")) {
      return CAF;
    } else if (bytes.has(at, ".snd")) {
      return AU;
    } else if (bytes.has(at, "#!AMR")) {
      return AMR;
    } else if (bytes.has(at, Signatures.ASF)) {
      return WMA;
    }
    OptionalInt frame = MpegFrames.first(bytes, at);
    if (frame.isPresent() || MpegFrames.hasSyncWord(bytes, at)) {
      return MpegFrames.form(bytes, frame.orElse(at));
    }
    throw new UnusableAudioException(
        "The file is not audio in a supported format"
            + resemblance(bytes.array())
            + ". Send WAV, FLAC, Ogg, M4A, MP3, AAC, WebM, AIFF, CAF, AMR, 3GP or WMA.");
  }

  UnusableAudioException damaged() {
    return new UnusableAudioException(
        "The %s file is damaged: part of its sound cannot be decoded. Send the original again."
            .formatted(this));
  }

  /** Whether a file in a folder is worth opening. Hidden ones, as macOS leaves them, are not. */
  public static boolean isNamedAsAudio(Path file) {
    return AUDIO_NAME.matcher(String.valueOf(file.getFileName())).matches();
  }

  private static String resemblance(byte[] bytes) {
    String start =
        new String(bytes, 0, Math.min(bytes.length, TEXT_PROBE_BYTES), StandardCharsets.UTF_8)
            .replace("\ufeff", "")
            .strip();
    if (start.startsWith("<")) {
      return ": it looks like a web page (HTML or XML), such as a sign-in page saved by mistake";
    } else if (start.startsWith("UklGR")) {
      return ": it looks like a WAV file that is still base64 text";
    }
    return start.matches("[\\p{Print}\\s]+") ? ": it looks like text" : "";
  }
}
