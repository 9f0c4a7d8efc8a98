package dev.auscult.report;

/** The spectrogram with its events and breaths, as one SVG element that needs nothing else. */
final class AnnotatedPicture {
  private static final int LEFT = 64;
  private static final int PLOT_WIDTH = 680;
  private static final int PLOT_HEIGHT = 168;
  private static final int LANE_HEIGHT = 22;

  private final StringBuilder svg = new StringBuilder();
  private final Timeline timeline;

  private AnnotatedPicture(Timeline timeline) {
    this.timeline = timeline;
  }

  static String svg(String base64Png, Timeline timeline) {
    return new AnnotatedPicture(timeline).draw(base64Png);
  }

  private String draw(String base64Png) {
    int bottom = PLOT_HEIGHT + 6 + LANE_HEIGHT * timeline.lanes().size();
    svg.append("<svg xmlns='http://www.w3.org/2000/svg' role='img' font-size='11' viewBox='0 0 ")
        .append(LEFT + PLOT_WIDTH + 12)
        .append(' ')
        .append(bottom + 16)
        .append("'><title>Spectrogram of the recording, with the findings marked</title>");
    box("image", LEFT, 0, PLOT_WIDTH, PLOT_HEIGHT);
    svg.append(" preserveAspectRatio='none' href='data:image/png;base64,")
        .append(base64Png)
        .append("'/>");
    box("rect", LEFT, 0, PLOT_WIDTH, PLOT_HEIGHT).append(" fill='none' stroke='#8795a1'/>");
    for (int hertz = 0; hertz < Spectrogram.TOP_HERTZ; hertz += 500) {
      text(
          LEFT - 6,
          PLOT_HEIGHT - PLOT_HEIGHT * hertz / Spectrogram.TOP_HERTZ,
          "end",
          hertz + " Hz");
    }
    int top = PLOT_HEIGHT + 6;
    for (Timeline.Lane lane : timeline.lanes()) {
      text(LEFT - 6, top + 13, "end", lane.name());
      box("rect", LEFT, top, PLOT_WIDTH, LANE_HEIGHT - 4).append(" fill='#f1f4f6'/>");
      for (Timeline.Mark mark : lane.marks()) {
        mark(mark, top);
      }
      top += LANE_HEIGHT;
    }
    timeline
        .ticks(12)
        .forEach(second -> text(across(second), bottom + 11, "middle", second + " s"));
    return svg.append("</svg>").toString();
  }

  private void mark(Timeline.Mark mark, int top) {
    int from = across(mark.interval().startSeconds());
    int width = Math.max(2, across(mark.interval().endSeconds()) - from);
    box("rect", from, top, width, LANE_HEIGHT - 4)
        .append(" stroke='#44525e' fill='")
        .append("#%06x".formatted(mark.colour()))
        .append("'/>");
    if (width > 10 * mark.letters().length()) {
      text(from + width / 2, top + 13, "middle", mark.letters());
    }
  }

  private int across(double seconds) {
    return LEFT + (int) Math.round(PLOT_WIDTH * timeline.fraction(seconds));
  }

  private StringBuilder box(String element, int x, int y, int width, int height) {
    return svg.append(
        "<"
            + element
            + " x='"
            + x
            + "' y='"
            + y
            + "' width='"
            + width
            + "' height='"
            + height
            + "'");
  }

  private void text(int x, int y, String anchor, String words) {
    svg.append(
        "<text x='" + x + "' y='" + y + "' text-anchor='" + anchor + "'>" + words + "</text>");
  }
}
