package dev.auscult.audit;

import org.jspecify.annotations.Nullable;

/**
 * What verifying the chain found.
 *
 * @param broken the first record that fails and why, or null when all is well
 * @param sealed how many versions were checked against the chain
 * @param recordings how many of those had their audio checked too
 * @param unsealed how many were still waiting to be sealed, and so are not proved
 * @param newest the last checkpoint that was checked
 * @param erased how many versions are gone, each with a sealed record of its erasure
 * @param erasedAudio how many recordings remain without their audio, likewise
 */
public record Verification(
    @Nullable String broken,
    long sealed,
    long recordings,
    long unsealed,
    Checkpoint newest,
    long erased,
    long erasedAudio) {
  /** Of a chain from which nothing was erased. */
  public Verification(
      @Nullable String broken, long sealed, long recordings, long unsealed, Checkpoint newest) {
    this(broken, sealed, recordings, unsealed, newest, 0, 0);
  }
}
