package io.referralgateway.translate;

import java.util.ArrayList;
import java.util.List;
import java.util.Set;
import java.util.TreeSet;
import java.util.regex.Pattern;
import java.util.stream.Collectors;

/** Words that stand nowhere else, each with the place where it was planted. */
final class Markers {
  private static final Pattern MARKER = Pattern.compile("(?i)zq(\\d+)x");

  private final List<String> places = new ArrayList<>();

  String at(String place) {
    places.add(place);
    return "zq" + (places.size() - 1) + "x";
  }

  int count() {
    return places.size();
  }

  /** The places of the markers that a text has. */
  Set<String> in(String text) {
    return MARKER
        .matcher(text)
        .results()
        .map(found -> places.get(Integer.parseInt(found.group(1))))
        .collect(Collectors.toCollection(TreeSet::new));
  }
}
