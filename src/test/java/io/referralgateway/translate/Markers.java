package io.referralgateway.translate;

import java.util.ArrayList;
import java.util.List;
import java.util.Set;
import java.util.TreeSet;
import java.util.regex.Pattern;
import java.util.stream.Collectors;

/** Words that stand nowhere else, each with the place where it was planted. */
final class Markers {
  private final List<String> places = new ArrayList<>();
  private final String ending;

  Markers() {
    this("x");
  }

  /** Megabytes of ciphertext hold a short marker by chance. */
  Markers(String ending) {
    this.ending = ending;
  }

  String at(String place) {
    places.add(place);
    return "zq" + (places.size() - 1) + ending;
  }

  int count() {
    return places.size();
  }

  /** The places of the markers that a text has. */
  Set<String> in(String text) {
    return Pattern.compile("(?i)zq(\\d+)" + ending)
        .matcher(text)
        .results()
        .map(found -> places.get(Integer.parseInt(found.group(1))))
        .collect(Collectors.toCollection(TreeSet::new));
  }
}
