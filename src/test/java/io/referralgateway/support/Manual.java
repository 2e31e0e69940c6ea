package io.referralgateway.support;

import static java.util.stream.Collectors.joining;

import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Arrays;
import java.util.List;
import java.util.regex.Pattern;

/** Reads the examples out of the manual's pages. */
public final class Manual {
  /** What a page writes in place of a value that differs from one run to the next. */
  public static final String ANYTHING = "…";

  /** A fenced block of a page. */
  public record Block(String language, String text) {}

  private Manual() {}

  /** A regular expression for a line that a page shows. */
  public static String regex(String shown) {
    return Arrays.stream(shown.split(ANYTHING, -1)).map(Pattern::quote).collect(joining(".*"));
  }

  public static String text(Path page) {
    return Unchecked.get(() -> Files.readString(page));
  }

  public static List<Block> blocks(String page) {
    return Pattern.compile("^```(\\w*)\n(.*?)^```", Pattern.MULTILINE | Pattern.DOTALL)
        .matcher(page)
        .results()
        .map(block -> new Block(block.group(1), block.group(2)))
        .toList();
  }

  public static List<String> blocks(String page, String language) {
    return blocks(page).stream()
        .filter(block -> block.language().equals(language))
        .map(Block::text)
        .toList();
  }
}
