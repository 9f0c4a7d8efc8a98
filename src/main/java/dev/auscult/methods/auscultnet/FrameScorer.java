package dev.auscult.methods.auscultnet;

import dev.auscult.audio.Recording;
import dev.auscult.network.Network;

/** A front end and a network: the one way from a recording to its frame scores. */
public record FrameScorer(FrontEnd frontEnd, Network network) implements AutoCloseable {
  public FrameScores score(Recording recording) {
    return Windows.of(frontEnd, recording).score(network);
  }

  @Override
  public void close() {
    network.close();
  }
}
