package io.referralgateway.channel.fhir.api;

import static java.util.stream.Collectors.joining;

import ca.uhn.fhir.rest.api.server.RequestDetails;
import ca.uhn.fhir.rest.server.exceptions.InvalidRequestException;
import ca.uhn.fhir.util.UrlUtil;
import com.google.common.collect.Maps;
import io.referralgateway.text.Texts;
import java.util.Arrays;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.TreeMap;
import org.jspecify.annotations.Nullable;

/** The parameters of a request, or of an entry of a batch. */
record UrlParameters(Map<String, String[]> given, Set<String> appliedElsewhere) {
  /**
   * HAPI applies these parameters when it encodes a whole response, so they cannot work for one
   * entry of a batch.
   */
  private static final Set<String> OF_THE_ENCODING =
      Set.of("_format", "_pretty", "_summary", "_elements");

  private static final int USUAL_PAGE = 50;
  private static final int LARGEST_PAGE = 500;

  static UrlParameters of(RequestDetails request) {
    return new UrlParameters(request.getParameters(), OF_THE_ENCODING);
  }

  /** For a whole URL, or its query alone. */
  static UrlParameters parse(String query) {
    try {
      return new UrlParameters(
          UrlUtil.parseQueryString(query.substring(query.indexOf('?') + 1)),
          Set.of("_format", "_pretty"));
    } catch (IllegalArgumentException badEscape) {
      throw new InvalidRequestException("the query is not encoded as a URL's is");
    }
  }

  /** The parameters other than these. */
  Map<String, String[]> without(Set<String> known) {
    return Maps.filterKeys(
        given, name -> !known.contains(name) && !appliedElsewhere.contains(name));
  }

  void refuseAllBut(String... known) {
    without(Set.of(known)).keySet().stream()
        .findFirst()
        .ifPresent(
            name -> {
              throw new InvalidRequestException(name + ": this parameter is not supported here");
            });
  }

  List<String> all(String name) {
    return Arrays.stream(given.getOrDefault(name, new String[0]))
        .filter(value -> !value.isEmpty())
        .toList();
  }

  Optional<String> one(String name) {
    if (all(name).size() > 1) {
      throw new InvalidRequestException(name + ": give it only once");
    }
    return all(name).stream().findFirst();
  }

  int count() {
    return all("_summary").contains("count")
        ? 0
        : Math.min(number("_count", USUAL_PAGE), LARGEST_PAGE);
  }

  int offset() {
    return number("_offset", 0);
  }

  UrlParameters with(String name, @Nullable String value) {
    Map<String, String[]> changed = new TreeMap<>(given);
    changed.compute(name, (unused, before) -> value == null ? null : new String[] {value});
    return new UrlParameters(changed, appliedElsewhere);
  }

  /** That address with these as its query. */
  String on(String address) {
    return address
        + Texts.labelled(
            "?",
            new TreeMap<>(given)
                .entrySet().stream()
                    .flatMap(
                        parameter ->
                            Arrays.stream(parameter.getValue())
                                .map(
                                    value ->
                                        UrlUtil.escapeUrlParam(parameter.getKey())
                                            + "="
                                            + UrlUtil.escapeUrlParam(value)))
                    .collect(joining("&")));
  }

  private int number(String name, int usual) {
    String value = one(name).orElse(String.valueOf(usual));
    if (!value.matches("\\d{1,9}")) {
      throw new InvalidRequestException(name + ": give a whole number that is not negative");
    }
    return Integer.parseInt(value);
  }
}
