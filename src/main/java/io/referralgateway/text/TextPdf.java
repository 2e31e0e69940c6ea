package io.referralgateway.text;

import static java.util.Objects.requireNonNull;

import com.google.common.collect.Iterables;
import com.google.common.collect.Lists;
import java.io.ByteArrayOutputStream;
import java.io.IOException;
import java.io.InputStream;
import java.io.UncheckedIOException;
import java.util.ArrayList;
import java.util.List;
import java.util.function.IntPredicate;
import org.apache.fontbox.ttf.CmapLookup;
import org.apache.fontbox.ttf.TTFParser;
import org.apache.fontbox.ttf.TrueTypeFont;
import org.apache.pdfbox.io.RandomAccessReadBuffer;
import org.apache.pdfbox.pdfwriter.compress.CompressParameters;
import org.apache.pdfbox.pdmodel.PDDocument;
import org.apache.pdfbox.pdmodel.PDPage;
import org.apache.pdfbox.pdmodel.PDPageContentStream;
import org.apache.pdfbox.pdmodel.common.PDRectangle;
import org.apache.pdfbox.pdmodel.font.PDFont;
import org.apache.pdfbox.pdmodel.font.PDType0Font;

/** Lines of text on pages of US Letter, in the font that comes with PDFBox. */
public record TextPdf(Bytes content, boolean hasEveryCharacter) {
  private static final String FONT = "/org/apache/pdfbox/resources/ttf/LiberationSans-Regular.ttf";
  private static final float SIZE = 10.5f;
  private static final float LEADING = 14;
  private static final float MARGIN = 60;
  private static final float WIDTH = PDRectangle.LETTER.getWidth() - 2 * MARGIN;
  private static final int LINES_ON_A_PAGE = 44;

  /**
   * {@code heading} stands on each page. A character that the font lacks is shown as a question
   * mark.
   */
  public static TextPdf of(String heading, List<String> lines) {
    try (PDDocument document = new PDDocument();
        InputStream file = requireNonNull(PDDocument.class.getResourceAsStream(FONT));
        TrueTypeFont glyphs = new TTFParser().parse(new RandomAccessReadBuffer(file))) {
      CmapLookup known = glyphs.getUnicodeCmapLookup();
      IntPredicate isShown =
          character -> known.getGlyphId(character) != 0 || Character.isWhitespace(character);
      PDFont font = PDType0Font.load(document, glyphs, true);
      List<String> head = wrapped(heading, font, isShown);
      List<String> body = new ArrayList<>();
      for (String line : lines) {
        body.addAll(wrapped(line, font, isShown));
      }
      List<List<String>> pages = Lists.partition(body, LINES_ON_A_PAGE);
      for (int number = 1; number <= pages.size(); number++) {
        addPage(
            document,
            font,
            Iterables.concat(
                Iterables.limit(head, 3),
                List.of("Page " + number + " of " + pages.size(), ""),
                pages.get(number - 1)));
      }
      ByteArrayOutputStream bytes = new ByteArrayOutputStream();
      document.save(bytes, CompressParameters.NO_COMPRESSION);
      return new TextPdf(
          new Bytes(bytes.toByteArray()),
          (heading + String.join("", lines)).codePoints().allMatch(isShown));
    } catch (IOException e) {
      throw new UncheckedIOException(e);
    }
  }

  private static void addPage(PDDocument document, PDFont font, Iterable<String> lines)
      throws IOException {
    PDPage page = new PDPage(PDRectangle.LETTER);
    document.addPage(page);
    try (PDPageContentStream text = new PDPageContentStream(document, page)) {
      text.beginText();
      text.setFont(font, SIZE);
      text.setLeading(LEADING);
      text.newLineAtOffset(MARGIN, PDRectangle.LETTER.getHeight() - MARGIN);
      for (String line : lines) {
        text.showText(line);
        text.newLine();
      }
      text.endText();
    }
  }

  /** Breaks at the last space that fits, or else within the word. */
  private static List<String> wrapped(String text, PDFont font, IntPredicate isShown)
      throws IOException {
    List<String> lines = new ArrayList<>();
    StringBuilder line = new StringBuilder();
    for (int character : text.codePoints().toArray()) {
      line.appendCodePoint(
          Character.isWhitespace(character) ? ' ' : isShown.test(character) ? character : '?');
      if (line.length() > 40 && font.getStringWidth(line.toString()) * SIZE / 1000 > WIDTH) {
        int cut = line.lastIndexOf(" ") > 2 ? line.lastIndexOf(" ") : line.length() - 1;
        lines.add(line.substring(0, cut));
        line = new StringBuilder("  ").append(line.substring(cut).stripLeading());
      }
    }
    lines.add(line.toString());
    return lines;
  }
}
