package dev.auscult.training.metrics;

import java.awt.BasicStroke;
import java.awt.Color;
import java.awt.Graphics2D;
import java.awt.RenderingHints;
import java.awt.Shape;
import java.awt.geom.AffineTransform;
import java.awt.geom.Path2D;
import java.awt.image.BufferedImage;
import java.io.IOException;
import java.io.InputStream;
import java.io.UncheckedIOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Objects;
import javax.imageio.ImageIO;
import org.apache.fontbox.ttf.GlyphData;
import org.apache.fontbox.ttf.TTFParser;
import org.apache.fontbox.ttf.TrueTypeFont;
import org.apache.pdfbox.io.RandomAccessReadBuffer;

/**
 * A white picture to draw on. Text is filled as outlines from a bundled font, because the JDK's own
 * text needs fontconfig, FreeType and HarfBuzz, which a server may lack.
 */
final class Canvas {
  private static final String FONT = "/org/apache/pdfbox/resources/ttf/LiberationSans-Regular.ttf";

  /** Half the height of a digit, as a share of the font's size. */
  private static final double HALF_HEIGHT = 0.35;

  private final BufferedImage image;
  private final Graphics2D graphics;
  private final TrueTypeFont font;

  Canvas(int width, int height) {
    image = new BufferedImage(width, height, BufferedImage.TYPE_INT_RGB);
    graphics = image.createGraphics();
    graphics.setBackground(Color.WHITE);
    graphics.clearRect(0, 0, width, height);
    graphics.setRenderingHint(RenderingHints.KEY_ANTIALIASING, RenderingHints.VALUE_ANTIALIAS_ON);
    try (InputStream in = Objects.requireNonNull(Canvas.class.getResourceAsStream(FONT))) {
      font = new TTFParser().parse(new RandomAccessReadBuffer(in));
    } catch (IOException e) {
      throw new UncheckedIOException("Cannot read the bundled font", e);
    }
  }

  void fill(Shape shape, Color colour) {
    graphics.setColor(colour);
    graphics.fill(shape);
  }

  void draw(Shape shape, Color colour, float width) {
    graphics.setColor(colour);
    graphics.setStroke(new BasicStroke(width, BasicStroke.CAP_BUTT, BasicStroke.JOIN_ROUND));
    graphics.draw(shape);
  }

  /**
   * Writes a line of text whose middle height is at {@code y}.
   *
   * @param anchor the share of its width that lies left of {@code x}
   */
  void text(String text, double size, double x, double y, double anchor, Color colour) {
    AffineTransform place = AffineTransform.getTranslateInstance(x - anchor * width(text, size), y);
    fill(place.createTransformedShape(outline(text, size)), colour);
  }

  /** Writes text that reads upwards, centred on a point. */
  void upright(String text, double size, double x, double y) {
    AffineTransform place = AffineTransform.getTranslateInstance(x, y + width(text, size) / 2);
    place.quadrantRotate(-1);
    fill(place.createTransformedShape(outline(text, size)), Color.BLACK);
  }

  double width(String text, double size) {
    return outline(text, size).getBounds2D().getMaxX();
  }

  /** The largest size, up to the one wanted, at which text fits a width. */
  double fitting(String text, double size, double room) {
    return Math.min(size, size * room / Math.max(1, width(text, size)));
  }

  void save(Path file) {
    try {
      Files.createDirectories(file.toAbsolutePath().getParent());
      ImageIO.write(image, "png", file.toFile());
    } catch (IOException e) {
      throw new UncheckedIOException("Cannot write the chart " + file, e);
    }
  }

  private Shape outline(String text, double size) {
    Path2D line = new Path2D.Double();
    try {
      double scale = size / font.getUnitsPerEm();
      AffineTransform pen = new AffineTransform(scale, 0, 0, -scale, 0, HALF_HEIGHT * size);
      for (int character : text.codePoints().toArray()) {
        int id = font.getUnicodeCmapLookup().getGlyphId(character);
        GlyphData glyph = font.getGlyph().getGlyph(id);
        if (glyph != null) {
          line.append(glyph.getPath().getPathIterator(pen), false);
        }
        pen.translate(font.getAdvanceWidth(id), 0);
      }
    } catch (IOException e) {
      throw new UncheckedIOException("Cannot read the bundled font", e);
    }
    return line;
  }
}
