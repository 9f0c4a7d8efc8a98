package dev.auscult.report;

import static org.assertj.core.api.Assertions.assertThat;

import java.awt.image.BufferedImage;
import java.io.ByteArrayInputStream;
import java.io.IOException;
import java.util.Random;
import javax.imageio.ImageIO;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

class IndexedPngTest {
  @ParameterizedTest
  @ValueSource(ints = {1, 2, 4, 8})
  void imageIoReadsBackEveryPixelAtAnyWidth(int bitDepth) throws IOException {
    Random random = new Random(bitDepth);
    byte[] palette = new byte[3 << bitDepth];
    random.nextBytes(palette);
    for (int width : new int[] {1, 7, 8, 421}) {
      int height = 1 + random.nextInt(100);
      IndexedPng png = new IndexedPng(width, height, bitDepth);
      int[] colours = new int[width * height];
      for (int i = 0; i < colours.length; i++) {
        int index = random.nextInt(1 << bitDepth);
        png.set(i % width, i / width, index);
        colours[i] = 0xff;
        for (int channel = 0; channel < 3; channel++) {
          colours[i] = colours[i] << 8 | (palette[3 * index + channel] & 0xff);
        }
      }

      BufferedImage read = ImageIO.read(new ByteArrayInputStream(png.encode(palette)));

      assertThat(read.getRGB(0, 0, width, height, null, 0, width)).isEqualTo(colours);
    }
  }
}
