package io.referralgateway.web.plain;

import static java.util.stream.Collectors.joining;

import com.google.common.base.Splitter;
import io.referralgateway.format.plain.Faults;
import io.referralgateway.partner.Partner;
import io.referralgateway.referral.Party;
import io.referralgateway.referral.State;
import io.referralgateway.store.referral.ChangeList;
import io.referralgateway.text.Texts;
import java.time.Duration;
import java.time.Instant;
import java.util.List;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import org.apache.commons.lang3.StringUtils;
import org.apache.commons.lang3.math.NumberUtils;
import org.springframework.util.MultiValueMap;

/**
 * The parameters of a list. One that was passed over would give a wrong answer, so each unknown one
 * is a fault.
 */
final class ListQuery {
  private static final int USUAL_PAGE = 50;
  private static final int LARGEST_PAGE = 200;

  private final Partner caller;
  private final MultiValueMap<String, String> given;
  private final Faults faults = new Faults();

  ListQuery(Partner caller, MultiValueMap<String, String> given, boolean asFile) {
    this.caller = caller;
    this.given = given;
    List<String> known =
        asFile
            ? List.of("role", "state", "closedWithin")
            : List.of("role", "state", "cursor", "limit");
    given
        .keySet()
        .forEach(
            name ->
                require(
                    known.contains(name),
                    StringUtils.abbreviate(Texts.typed(name), 60),
                    "there is no such parameter. Those here are " + String.join(", ", known)));
    require(
        value("role").matches("referrer|recipient|"), "role", "it must be referrer or recipient");
    require(
        states().allMatch(state -> State.named(state).isPresent()),
        "state",
        "each must be one of "
            + Stream.of(State.values()).map(State::words).collect(joining(", ")));
    require(
        ChangeList.CURSOR.matcher(cursor()).matches(),
        "cursor",
        "it must be the cursor of an earlier answer");
    require(
        value("limit").matches("([1-9]\\d{0,8})?"), "limit", "it must be a whole number from 1");
    require(
        value("closedWithin").matches("\\d{0,5}"), "closedWithin", "it must be a number of days");
  }

  List<Faults.Fault> faults() {
    return faults.all();
  }

  ChangeList.Filter filter() {
    return new ChangeList.Filter(
        caller.id(),
        Stream.of(Party.values())
            .filter(party -> value("role").isEmpty() || party.words().equals(value("role")))
            .collect(Collectors.toSet()),
        states().flatMap(state -> State.named(state).stream()).collect(Collectors.toSet()));
  }

  String cursor() {
    return Texts.first(value("cursor"), ChangeList.START);
  }

  int limit() {
    return Math.min(NumberUtils.toInt(value("limit"), USUAL_PAGE), LARGEST_PAGE);
  }

  Instant closedSince() {
    return value("closedWithin").isEmpty()
        ? Instant.EPOCH
        : Instant.now().minus(Duration.ofDays(Long.parseLong(value("closedWithin"))));
  }

  private Stream<String> states() {
    return Splitter.on(',').trimResults().omitEmptyStrings().splitToStream(value("state"));
  }

  private String value(String name) {
    return String.join(",", given.getOrDefault(name, List.of()));
  }

  private void require(boolean condition, String name, String otherwise) {
    if (!condition) {
      faults.add(name, otherwise);
    }
  }
}
