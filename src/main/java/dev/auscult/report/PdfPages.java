package dev.auscult.report;

import com.google.common.io.Resources;
import java.io.ByteArrayInputStream;
import java.io.ByteArrayOutputStream;
import java.io.IOException;
import java.text.Normalizer;
import java.util.ArrayList;
import java.util.List;
import javax.imageio.ImageIO;
import javax.imageio.stream.MemoryCacheImageInputStream;
import org.apache.fontbox.ttf.CmapLookup;
import org.apache.fontbox.ttf.TTFParser;
import org.apache.fontbox.ttf.TrueTypeFont;
import org.apache.pdfbox.io.RandomAccessReadBuffer;
import org.apache.pdfbox.pdfwriter.compress.CompressParameters;
import org.apache.pdfbox.pdmodel.PDDocument;
import org.apache.pdfbox.pdmodel.PDPage;
import org.apache.pdfbox.pdmodel.PDPageContentStream;
import org.apache.pdfbox.pdmodel.PDPageContentStream.AppendMode;
import org.apache.pdfbox.pdmodel.common.PDRectangle;
import org.apache.pdfbox.pdmodel.font.PDType0Font;
import org.apache.pdfbox.pdmodel.graphics.color.PDColor;
import org.apache.pdfbox.pdmodel.graphics.color.PDDeviceRGB;
import org.apache.pdfbox.pdmodel.graphics.image.LosslessFactory;
import org.apache.pdfbox.pdmodel.graphics.image.PDImageXObject;
import org.apache.pdfbox.pdmodel.graphics.state.RenderingMode;

/**
 * A4 pages that text runs down, in points from the top left. The one font is PDFBox's Liberation
 * Sans, which has Latin, Greek and Cyrillic, and is embedded.
 */
final class PdfPages implements AutoCloseable {
  static final float LEFT = 50;
  static final float WIDTH = PDRectangle.A4.getWidth() - 2 * LEFT;
  static final int INK = 0x17232d;
  static final int MUTED = 0x4d5c68;

  private static final float HEIGHT = PDRectangle.A4.getHeight();
  private static final float TOP = 50;
  private static final float BOTTOM = HEIGHT - 70;
  private static final String FONT = "/org/apache/pdfbox/resources/ttf/LiberationSans-Regular.ttf";

  /** How text looks. */
  record Style(float size, int colour, boolean bold) {
    float lineHeight() {
      return 1.35f * size;
    }
  }

  /** Text in a column. */
  record Cell(String text, float width, Style style) {}

  private final PDDocument document = new PDDocument();
  private final TrueTypeFont glyphs;
  private final PDType0Font font;
  private PDPageContentStream page;
  private float down = TOP;

  PdfPages() throws IOException {
    byte[] file = Resources.toByteArray(Resources.getResource(PDDocument.class, FONT));
    glyphs = new TTFParser().parse(new RandomAccessReadBuffer(file));
    // Ligatures would make the text unsearchable in some viewers.
    glyphs.setEnableGsub(false);
    font = PDType0Font.load(document, glyphs, true);
    page = newPage();
  }

  /** Takes this much of the page, or of the next if it does not fit, and returns its top. */
  float take(float height) throws IOException {
    if (down + height > BOTTOM) {
      page.close();
      page = newPage();
      down = TOP;
    }
    down += height;
    return down - height;
  }

  void paragraph(String text, Style style) throws IOException {
    row(new Cell(text, WIDTH, style));
  }

  /** Wraps each cell's text in its column. */
  void row(Cell... cells) throws IOException {
    List<List<String>> columns = new ArrayList<>();
    for (Cell cell : cells) {
      columns.add(wrap(printable(cell.text()), cell.width() - 8, cell.style()));
    }
    int lines = columns.stream().mapToInt(List::size).max().orElse(0);
    for (int line = 0; line < lines; line++) {
      float baseline = take(cells[0].style().lineHeight()) + cells[0].style().size();
      float across = LEFT;
      for (int i = 0; i < cells.length; i++) {
        if (line < columns.get(i).size()) {
          text(columns.get(i).get(line), across, baseline, 0, cells[i].style());
        }
        across += cells[i].width();
      }
    }
  }

  void rule() throws IOException {
    box(LEFT, take(9) + 4, WIDTH, 0.5f, 0xccd5dc);
  }

  /**
   * One line of text.
   *
   * @param anchor the share of its width that lies left of {@code across}
   */
  void text(String line, float across, float baseline, float anchor, Style style)
      throws IOException {
    page.setNonStrokingColor(colour(style.colour()));
    page.setStrokingColor(colour(style.colour()));
    page.setLineWidth(style.size() / 30);
    page.beginText();
    page.setFont(font, style.size());
    page.setRenderingMode(style.bold() ? RenderingMode.FILL_STROKE : RenderingMode.FILL);
    page.newLineAtOffset(across - anchor * width(line, style), HEIGHT - baseline);
    page.showText(line);
    page.endText();
  }

  void box(float left, float top, float width, float height, int fill) throws IOException {
    page.setNonStrokingColor(colour(fill));
    page.addRect(left, HEIGHT - top - height, width, height);
    page.fill();
  }

  void outline(float left, float top, float width, float height) throws IOException {
    page.setStrokingColor(colour(MUTED));
    page.setLineWidth(0.4f);
    page.addRect(left, HEIGHT - top - height, width, height);
    page.stroke();
  }

  void image(byte[] png, float left, float top, float width, float height) throws IOException {
    PDImageXObject image =
        LosslessFactory.createFromImage(
            document, ImageIO.read(new MemoryCacheImageInputStream(new ByteArrayInputStream(png))));
    image.setInterpolate(true);
    page.drawImage(image, left, HEIGHT - top - height, width, height);
  }

  /** Puts these lines at the foot of each page. The same content always gives the same bytes. */
  byte[] finish(String title, String notice, String reference) throws IOException {
    page.close();
    Style small = new Style(8, MUTED, false);
    for (int i = 0; i < document.getNumberOfPages(); i++) {
      page = new PDPageContentStream(document, document.getPage(i), AppendMode.APPEND, true);
      text(notice, LEFT, HEIGHT - 48, 0, new Style(9, INK, true));
      text(reference, LEFT, HEIGHT - 36, 0, small);
      text(
          "Page " + (i + 1) + " of " + document.getNumberOfPages(),
          LEFT + WIDTH,
          HEIGHT - 36,
          1,
          small);
      page.close();
    }
    document.getDocumentInformation().setTitle(title);
    document.getDocumentCatalog().setLanguage("en");
    document.setDocumentId((long) reference.hashCode());
    ByteArrayOutputStream bytes = new ByteArrayOutputStream();
    document.save(bytes, CompressParameters.NO_COMPRESSION);
    return bytes.toByteArray();
  }

  @Override
  public void close() throws IOException {
    document.close();
    glyphs.close();
  }

  private PDPageContentStream newPage() throws IOException {
    PDPage next = new PDPage(PDRectangle.A4);
    document.addPage(next);
    return new PDPageContentStream(document, next);
  }

  /** A character that the font lacks becomes a box. */
  private String printable(String text) throws IOException {
    CmapLookup known = glyphs.getUnicodeCmapLookup();
    StringBuilder printable = new StringBuilder();
    Normalizer.normalize(text, Normalizer.Form.NFC)
        .replaceAll("\\R", "\n")
        .replaceAll("[\\p{Cc}\\p{Z}&&[^\\n]]", " ")
        .replaceAll("\\p{Cf}", "")
        .codePoints()
        .map(letter -> letter == '\n' || known.getGlyphId(letter) > 0 ? letter : '□')
        .forEach(printable::appendCodePoint);
    return printable.toString();
  }

  private List<String> wrap(String text, float room, Style style) throws IOException {
    List<String> lines = new ArrayList<>();
    for (String paragraph : text.split("\n", -1)) {
      int start = 0;
      float used = 0;
      for (int end = 0; end < paragraph.length(); end++) {
        used += width(paragraph.substring(end, end + 1), style);
        if (used > room && end > start) {
          int space = paragraph.lastIndexOf(' ', end);
          int cut = space > start ? space + 1 : end;
          lines.add(paragraph.substring(start, cut));
          start = cut;
          used = width(paragraph.substring(start, end + 1), style);
        }
      }
      lines.add(paragraph.substring(start));
    }
    return lines;
  }

  private float width(String text, Style style) throws IOException {
    return font.getStringWidth(text) * style.size() / 1000;
  }

  private static PDColor colour(int rgb) {
    float[] parts = {(rgb >> 16) / 255f, ((rgb >> 8) & 0xff) / 255f, (rgb & 0xff) / 255f};
    return new PDColor(parts, PDDeviceRGB.INSTANCE);
  }
}
