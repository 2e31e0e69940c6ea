package io.referralgateway.referral;

import io.referralgateway.referral.content.ValueWords;
import java.util.ArrayList;
import java.util.List;
import java.util.Optional;
import java.util.function.Function;
import java.util.stream.Stream;
import org.apache.commons.lang3.StringUtils;

/**
 * Tells new notes from those that a partner only repeats. A note gains an author and a time on its
 * way and is still the same one, but the same words with another time are another note.
 */
public final class NoteRepeats {
  private NoteRepeats() {}

  /**
   * {@code time} is empty for a note that has none. Each known note accounts for one that is sent.
   */
  public static <T> List<T> newNotes(
      List<T> known, List<T> sent, Function<T, String> words, Function<T, String> time) {
    List<T> unmatched = new ArrayList<>(known);
    List<T> fresh = new ArrayList<>();
    for (T note : sent) {
      List<T> alike =
          known.stream().filter(each -> words.apply(each).equals(words.apply(note))).toList();
      boolean repeats =
          Stream.concat(
                  alike.stream(),
                  fresh.stream().filter(each -> words.apply(each).equals(words.apply(note))))
              .anyMatch(
                  each -> time.apply(note).isEmpty() || time.apply(each).equals(time.apply(note)));
      Optional<T> undated =
          alike.stream()
              .filter(each -> time.apply(each).isEmpty() && unmatched.contains(each))
              .findFirst();
      if (!repeats) {
        undated.ifPresentOrElse(unmatched::remove, () -> fresh.add(note));
      }
    }
    return fresh;
  }

  /** For notes in words, whose last line may give an author and a time. */
  static List<String> newNotes(List<String> known, List<String> sent) {
    return newNotes(
        known,
        sent,
        note -> StringUtils.substringBeforeLast(note, ValueWords.SIGNATURE),
        note ->
            StringUtils.substringAfterLast(
                " " + StringUtils.substringAfterLast(note, ValueWords.SIGNATURE), " on "));
  }
}
