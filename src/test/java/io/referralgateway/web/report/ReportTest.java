package io.referralgateway.web.report;

import static java.util.stream.Collectors.joining;
import static org.assertj.core.api.Assertions.assertThat;

import com.google.common.collect.Maps;
import io.referralgateway.format.datatype.Outcome;
import io.referralgateway.referral.Feedback;
import io.referralgateway.referral.Format;
import io.referralgateway.referral.PlacerId;
import io.referralgateway.referral.Referral;
import io.referralgateway.referral.Request;
import io.referralgateway.referral.State;
import io.referralgateway.referral.Visit;
import io.referralgateway.referral.content.Content;
import io.referralgateway.referral.content.ResourceSet;
import io.referralgateway.store.SortableIds;
import io.referralgateway.store.database.Database;
import io.referralgateway.store.security.AccountStore.Role;
import io.referralgateway.support.gateway.GatewayWithAccounts;
import io.referralgateway.support.gateway.WebVisitor;
import io.referralgateway.support.sample.Ref;
import io.referralgateway.text.Texts;
import java.io.IOException;
import java.time.Duration;
import java.time.Instant;
import java.time.LocalDate;
import java.time.YearMonth;
import java.time.ZoneId;
import java.time.ZoneOffset;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.Random;
import java.util.TreeMap;
import java.util.function.Function;
import java.util.function.Predicate;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import org.apache.commons.csv.CSVFormat;
import org.apache.commons.csv.CSVParser;
import org.apache.commons.csv.CSVRecord;
import org.hl7.fhir.r4.model.CodeableConcept;
import org.hl7.fhir.r4.model.Patient;
import org.hl7.fhir.r4.model.ServiceRequest;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.springframework.beans.factory.annotation.Autowired;
import tools.jackson.databind.JsonNode;
import tools.jackson.databind.json.JsonMapper;

/**
 * Stores a seeded history in 2019, when no other test has any, and works its figures out from the
 * plan and not from the database.
 */
class ReportTest extends GatewayWithAccounts {
  private static final String SPAN = "from=2019-01-01&until=2019-06-30";
  private final List<Planned> plans = new ArrayList<>();

  /** An hour count of -1 is for what never happened. */
  private record Planned(
      Instant made,
      String referrer,
      String recipient,
      String service,
      boolean shown,
      int acceptedAfter,
      int closedAfter,
      State end,
      String outcome) {}

  @Autowired private Database database;

  @BeforeEach
  void storeTheHistory() {
    Random random = new Random(16);
    List<State> ends =
        List.of(
            State.REQUESTED,
            State.ACCEPTED,
            State.COMPLETED,
            State.COMPLETED,
            State.FAILED,
            State.DECLINED,
            State.CANCELLED,
            State.ENTERED_IN_ERROR);
    for (int n = 0; n < 300; n++) {
      State end = ends.get(random.nextInt(ends.size()));
      // Each lies within hours of a month's end, where a wrong zone would show.
      Instant made =
          LocalDate.of(2019, 1 + random.nextInt(7), 1)
              .atStartOfDay(ZoneOffset.UTC)
              .plusHours(random.nextInt(24) - 12)
              .toInstant();
      int accepted =
          end == State.ACCEPTED
                  || end == State.COMPLETED
                  || (end != State.REQUESTED && random.nextBoolean())
              ? 1 + random.nextInt(90)
              : -1;
      plans.add(
          new Planned(
              made,
              random.nextBoolean() ? "desk" : "office",
              random.nextBoolean() ? "pantry" : "shelter",
              random.nextBoolean() ? "Food" : "=Beds",
              end != State.REQUESTED || random.nextBoolean(),
              accepted,
              end == State.REQUESTED || end == State.ACCEPTED ? -1 : 100 + random.nextInt(900),
              end,
              end == State.CANCELLED || random.nextInt(3) == 0
                  ? ""
                  : end.words() + " " + random.nextInt(2)));
    }
    database.run(() -> plans.forEach(this::store));
  }

  /** Other tests count what the shared gateway has. */
  @AfterEach
  void deleteTheHistory() {
    Stream.of("referral_term", "step", "revision")
        .forEach(
            table ->
                sql(
                    "DELETE FROM "
                        + table
                        + " WHERE referral_id IN (SELECT id FROM referral WHERE placer_id ="
                        + " 'PLANNED')"));
    sql("DELETE FROM referral WHERE placer_id = 'PLANNED'");
  }

  private void store(Planned plan) {
    ResourceSet content = new ResourceSet();
    content.add(
        Content.REQUEST_ID,
        new ServiceRequest()
            .setCode(new CodeableConcept().setText(plan.service))
            .setSubject(content.add(Content.PATIENT_ID, new Patient())));
    Referral referral =
        Referral.open(
            SortableIds.next(),
            plan.referrer,
            plan.recipient,
            new PlacerId("PLANNED", ""),
            new Request(List.of(), Content.of(content), Format.FORM, ""),
            plan.made);
    if (plan.acceptedAfter >= 0) {
      referral =
          referral.reported(
              State.ACCEPTED,
              null,
              List.of(),
              Feedback.NONE,
              Visit.NONE,
              plan.made.plus(Duration.ofHours(plan.acceptedAfter)));
    }
    if (plan.closedAfter >= 0) {
      Feedback outcome =
          plan.outcome.isEmpty()
              ? Feedback.of(List.of(Feedback.outcome(new CodeableConcept().setText(Ref.SURNAME))))
              : Feedback.of(
                  List.of(
                      new Outcome("code", plan.end, plan.outcome)
                          .item(plan.made.atZone(ZoneOffset.UTC))));
      referral =
          referral
              .reported(
                  plan.end,
                  "Words about " + Ref.SURNAME,
                  List.of(),
                  outcome,
                  Visit.NONE,
                  plan.made.plus(Duration.ofHours(plan.closedAfter)))
              .reported(
                  plan.end, null, List.of("A late note"), Feedback.NONE, Visit.NONE, Instant.now());
    }
    referrals.save(referral);
    if (plan.shown) {
      referrals.markShown(referral.id(), 1);
    }
  }

  /**
   * Each row's figures as the CSV names them, by the row's month, referrer, recipient and service.
   */
  private Map<String, Map<String, String>> expected(
      ZoneId zone, Predicate<Planned> counts, Function<Planned, String> key) {
    return Maps.transformValues(
        plans.stream()
            .filter(plan -> plan.end != State.ENTERED_IN_ERROR && counts.test(plan))
            .filter(
                plan ->
                    plan.made.atZone(zone).getYear() == 2019
                        && plan.made.atZone(zone).getMonthValue() <= 6)
            .collect(Collectors.groupingBy(key)),
        ReportTest::figures);
  }

  private static Map<String, String> figures(List<Planned> plans) {
    List<Integer> accepted =
        plans.stream().map(Planned::acceptedAfter).filter(hours -> hours >= 0).sorted().toList();
    List<Integer> closed =
        plans.stream().map(Planned::closedAfter).filter(hours -> hours >= 0).sorted().toList();
    Map<String, String> figures =
        new TreeMap<>(
            Map.of(
                "referrals",
                "" + plans.size(),
                "accepted",
                "" + accepted.size(),
                "closed",
                "" + closed.size(),
                "completed",
                "" + plans.stream().filter(plan -> plan.end == State.COMPLETED).count(),
                "declined",
                "" + plans.stream().filter(plan -> plan.end == State.DECLINED).count(),
                "shareAccepted",
                String.format(Locale.US, "%.4f", 1.0 * accepted.size() / plans.size()),
                "shareClosed",
                String.format(Locale.US, "%.4f", 1.0 * closed.size() / plans.size()),
                "medianHoursToAccept",
                middle(accepted),
                "medianHoursToClose",
                middle(closed)));
    Map<State, String> uncoded =
        Map.of(
            State.DECLINED,
            "No coded reason",
            State.CANCELLED,
            "Cancelled",
            State.FAILED,
            "Failed, with no coded outcome",
            State.COMPLETED,
            "Completed, with no coded outcome");
    plans.stream()
        .filter(plan -> plan.closedAfter >= 0)
        .collect(
            Collectors.groupingBy(
                plan ->
                    (plan.end == State.DECLINED ? "decline reason: " : "outcome: ")
                        + Texts.first(plan.outcome, uncoded.get(plan.end)),
                Collectors.counting()))
        .forEach((words, count) -> figures.put(words, "" + count));
    return figures;
  }

  private static String middle(List<Integer> sorted) {
    return sorted.isEmpty()
        ? ""
        : String.format(
            Locale.US,
            "%.2f",
            (sorted.get(sorted.size() / 2) + sorted.get((sorted.size() - 1) / 2)) / 2.0);
  }

  private static Map<String, Map<String, String>> inCsv(WebVisitor.Seen answer, String... keys)
      throws IOException {
    assertThat(answer.header("Content-Type")).startsWith("text/csv");
    assertThat(answer.body()).doesNotContain(Ref.SURNAME, "\"=Beds");
    Map<String, Map<String, String>> rows = new HashMap<>();
    for (CSVRecord row :
        CSVParser.parse(
            answer.body().substring(1), CSVFormat.RFC4180.builder().setHeader().get())) {
      Map<String, String> cells = new TreeMap<>(row.toMap());
      String key = Stream.of(keys).map(cells::remove).collect(joining(" ")).replace("'=", "=");
      cells
          .entrySet()
          .removeIf(cell -> cell.getKey().contains(": ") && cell.getValue().equals("0"));
      rows.put(key, cells);
    }
    return rows;
  }

  private static String monthOf(Planned plan, ZoneId zone) {
    return YearMonth.from(plan.made.atZone(zone)).toString();
  }

  @Test
  void theApiAndItsCsvGiveTheFiguresOfThePlan() throws IOException {
    ZoneId zone = setup.settings().zone();
    Map<String, Map<String, String>> expected =
        expected(
            zone,
            plan -> true,
            plan ->
                String.join(" ", monthOf(plan, zone), plan.referrer, plan.recipient, plan.service));
    assertThat(expected).hasSizeGreaterThan(40);
    String[] keys = {"month", "referrer", "recipient", "service"};
    assertThat(inCsv(operator().get("/console/reports/referrals.csv?" + SPAN), keys))
        .isEqualTo(expected);
    assertThat(
            inCsv(
                script(Role.OPERATOR).get("/api/reports/referrals?" + SPAN, "Accept", "text/csv"),
                keys))
        .isEqualTo(expected);

    Map<String, Map<String, String>> json = new HashMap<>();
    for (JsonNode row :
        JsonMapper.shared()
            .readTree(script(Role.OPERATOR).get("/api/reports/referrals?" + SPAN).body())
            .get("rows")) {
      Map<String, String> cells = new TreeMap<>();
      row.properties().stream()
          .filter(field -> !List.of(keys).contains(field.getKey()) && !field.getValue().isObject())
          .forEach(
              field ->
                  cells.put(
                      field.getKey(),
                      field.getValue().isNull()
                          ? ""
                          : String.format(
                              Locale.US,
                              field.getKey().startsWith("share")
                                  ? "%.4f"
                                  : field.getKey().startsWith("median") ? "%.2f" : "%.0f",
                              field.getValue().asDouble())));
      row.get("outcomes")
          .properties()
          .forEach(each -> cells.put("outcome: " + each.getKey(), each.getValue().toString()));
      row.get("declineReasons")
          .properties()
          .forEach(
              each -> cells.put("decline reason: " + each.getKey(), each.getValue().toString()));
      json.put(Stream.of(keys).map(key -> row.get(key).asString()).collect(joining(" ")), cells);
    }
    assertThat(json).isEqualTo(expected);
    assertThat(
            inCsv(
                operator().get("/console/reports/referrals.csv?by=service&partner=office&" + SPAN),
                "service"))
        .isEqualTo(expected(zone, plan -> plan.referrer.equals("office"), Planned::service));
  }

  @Test
  void staffGetTheirOwnReferralsInTheirOwnMonthsWhateverTheyAskFor() throws IOException {
    ZoneId zone = ZoneId.of("America/Chicago");
    Predicate<Planned> reached = plan -> plan.recipient.equals("pantry") && plan.shown;
    assertThat(
            inCsv(
                staff("pantry")
                    .get("/inbox/reports/referrals.csv?by=month&partner=shelter&" + SPAN),
                "month"))
        .isEqualTo(expected(zone, reached, plan -> monthOf(plan, zone)));

    Map<String, String> total = expected(zone, reached, plan -> "").get("");
    WebVisitor.Seen page = staff("pantry").get("/inbox/reports?" + SPAN);
    assertThat(page.page().select("#funnel tbody td:eq(1)").eachText())
        .containsExactly(total.get("referrals"), total.get("accepted"), total.get("completed"));
    assertThat(page.text("#funnel svg title"))
        .contains("Of " + total.get("referrals") + " referrals");
    assertThat(page.text("#reasons tr:contains(No coded reason) td"))
        .isEqualTo(total.get("decline reason: No coded reason"));
    assertThat(page.page().select("#trend tbody tr")).hasSize(6);
    assertThat(page.text("main")).doesNotContain("Shelter", Ref.SURNAME);
    assertThat(DATABASE.count("audit WHERE actor = 'pantry-staff' AND action = 'read a report'"))
        .isPositive();
  }

  @ParameterizedTest
  @CsvSource({
    "by=patient, by must be",
    "from=2019-02-30, from must be a date",
    "from=2019-03-01&until=2019-02-01, until must not be before"
  })
  void aFaultyQueryIsRefusedWithItsCause(String query, String cause) {
    WebVisitor.Seen answer = script(Role.OPERATOR).get("/api/reports/referrals?" + query);
    assertThat(answer.status()).isEqualTo(400);
    assertThat(answer.body()).contains(cause);
  }
}
