package dev.auscult.audio.libav;

import static org.bytedeco.ffmpeg.global.avcodec.AV_CODEC_ID_AMR_NB;
import static org.bytedeco.ffmpeg.global.avcodec.AV_CODEC_ID_AMR_WB;

import org.bytedeco.ffmpeg.avformat.AVStream;

/** What the frame headers of an AMR track show (RFC 4867, section 5.3). */
enum AmrFrames {
  SPEECH_ONLY,
  /** Quiet stretches were replaced by comfort noise, which FFmpeg's own decoder would drop. */
  WITH_SILENCE,
  DAMAGED;

  private static final int PADDING_BITS = 0x83;
  private static final int GOOD_QUALITY_BIT = 4;
  private static final int NO_DATA = 15;

  static boolean isAmr(AVStream track) {
    int codec = track.codecpar().codec_id();
    return codec == AV_CODEC_ID_AMR_NB || codec == AV_CODEC_ID_AMR_WB;
  }

  /** The decoder that knows comfort noise. */
  static String fullDecoder(AVStream track) {
    return isWideband(track) ? "libopencore_amrwb" : "libopencore_amrnb";
  }

  /** Reads all of a track's packets. */
  static AmrFrames of(Demuxer demuxer, AVStream track) {
    int silenceDescriptor = isWideband(track) ? 9 : 8;
    AmrFrames found = SPEECH_ONLY;
    while (demuxer.next(track)) {
      int header = demuxer.packet().size() == 0 ? 0 : demuxer.packet().data().get();
      int type = header >> 3 & 15;
      boolean good = type <= silenceDescriptor && (header & GOOD_QUALITY_BIT) != 0;
      if ((header & PADDING_BITS) != 0 || !(good || type == NO_DATA)) {
        return DAMAGED;
      }
      found = type >= silenceDescriptor ? WITH_SILENCE : found;
    }
    return found;
  }

  private static boolean isWideband(AVStream track) {
    return track.codecpar().codec_id() == AV_CODEC_ID_AMR_WB;
  }
}
