package dev.auscult.audio.libav;

/** How decoding a file ended. */
public enum Outcome {
  WHOLE,
  /** It ends before its header says, or inside a frame. What it holds was decoded. */
  CUT_SHORT,
  /** Sound is lost before its end. */
  DAMAGED,
  /** It cannot be opened, or holds no audio that can be decoded. */
  UNREADABLE,
  /** The decoder died on it. */
  CRASHED
}
