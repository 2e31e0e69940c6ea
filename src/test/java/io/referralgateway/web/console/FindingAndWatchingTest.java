package io.referralgateway.web.console;

import static org.assertj.core.api.Assertions.assertThat;

import com.google.common.base.Splitter;
import io.referralgateway.operations.AdministratorActions;
import io.referralgateway.operations.PartnerHealth;
import io.referralgateway.partner.Partner;
import io.referralgateway.store.delivery.Delivery;
import io.referralgateway.store.security.AccountStore;
import io.referralgateway.support.OpenApi;
import io.referralgateway.support.gateway.GatewayWithAccounts;
import io.referralgateway.support.gateway.WebVisitor;
import io.referralgateway.support.sample.Order360x;
import io.referralgateway.support.sample.Ref;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.util.Arrays;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.UUID;
import java.util.function.BiConsumer;
import java.util.regex.Pattern;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.apache.commons.lang3.StringUtils;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;
import org.springframework.beans.factory.annotation.Autowired;
import org.springframework.beans.factory.annotation.Qualifier;
import org.springframework.web.servlet.mvc.method.annotation.RequestMappingHandlerMapping;

/**
 * What an engineer uses every day: the senders' ids, the alert on silence, the API's description
 * and the monitoring files.
 */
class FindingAndWatchingTest extends GatewayWithAccounts {
  @Autowired private PartnerHealth health;

  @Autowired
  @Qualifier("requestMappingHandlerMapping")
  private RequestMappingHandlerMapping routes;

  private WebVisitor.Seen search(String text) {
    return operator().get("/console/messages?" + WebVisitor.form("q", text));
  }

  @Test
  void aMessageIsFoundByItsSendersIdAlsoIfItWasRefusedOrStoredByAnEarlierRelease() {
    Ref taken = Ref.to("to-v2");
    GATEWAY.refer(taken);
    Ref refused = Ref.any().with("MSH-4", "NOBODY");
    GATEWAY.send(refused);
    String bundle = "b-" + UUID.randomUUID();
    GATEWAY.call(
        "POST",
        "hospital",
        "/$process-message",
        "{\"resourceType\": \"Bundle\", \"entry\": [{\"resource\": {\"resourceType\": \"Basic\","
            + " \"id\": \"inner\"}}], \"id\": \""
            + bundle
            + "\", \"type\": \"message\"}");
    String mail = StringUtils.strip(DIRECT.ehr.deliver(Order360x.PDF), "<>");
    Map<String, String> expected =
        Map.of(
            "C-" + taken.number,
            "taken",
            "C-" + refused.number,
            "refused",
            bundle,
            "refused",
            "<" + mail.toUpperCase(Locale.ROOT) + ">",
            "to read");
    Runnable check =
        () ->
            expected.forEach(
                (id, state) ->
                    assertThat(search(id).page().select("tbody .badge").eachText())
                        .as(id)
                        .containsExactly(state));

    check.run();
    sql(
        "UPDATE message SET control_id = NULL WHERE control_id IN ('C-%s', 'C-%s', '%s', '%s')"
            .formatted(taken.number, refused.number, bundle, mail));
    messages.indexOlder();
    check.run();
    assertThat(search(CLINIC.awaitMessages(taken.number, 1).get(0).get("MSH-10")).link("#sent a"))
        .endsWith(referral(taken).id());
  }

  @Test
  void aPartnerIsSilentOnlyIfItSentInTheSameHoursOfEachEarlierWeek() {
    Partner partner = setup.directory().byId("faraway").orElseThrow();
    long now = System.currentTimeMillis();
    long hour = Duration.ofHours(1).toMillis();
    BiConsumer<Long, Integer> sent =
        (at, count) ->
            IntStream.range(0, count)
                .forEach(
                    n ->
                        sql(
                            "INSERT INTO message (id, received_at, partner, format, origin, fingerprint, outcome, remarks, answer_status, answer, body, control_id) VALUES ('%s', %d, 'faraway', 'HL7V2', '', 'silence', 'TAKEN', '[]', 0, '', '', '')"
                                .formatted(UUID.randomUUID(), at + n)));
    sql("DELETE FROM message WHERE partner = 'faraway'");
    try {
      sent.accept(now - 3 * hour, 1);
      sent.accept(now - 169 * hour, 5);
      sent.accept(now - 337 * hour, 5);
      sent.accept(now - 509 * hour, 50);
      assertThat(health.of(partner).silent())
          .as("three weeks ago it had stopped by then too")
          .isFalse();
      sent.accept(now - 505 * hour, 5);
      assertThat(operator().get("/console").text(".alerts"))
          .contains("Example Faraway has sent nothing for 3 hours, though it usually does");
      sent.accept(now - hour / 2, 1);
      assertThat(health.of(partner).silent()).isFalse();
    } finally {
      sql("DELETE FROM message WHERE fingerprint = 'silence'");
    }
  }

  @Test
  void theApisDescriptionHasEachRouteAndFitsItsAnswers() {
    OpenApi api = OpenApi.at(new WebVisitor(GATEWAY), "/api/openapi.json");
    assertThat(api.operations())
        .containsExactlyInAnyOrderElementsOf(
            routes.getHandlerMethods().keySet().stream()
                .flatMap(
                    route ->
                        route.getPatternValues().stream()
                            .filter(path -> path.startsWith("/api/"))
                            .flatMap(FindingAndWatchingTest::spelledOut)
                            .map(
                                path ->
                                    route.getMethodsCondition().getMethods().iterator().next()
                                        + " "
                                        + path))
                .toList());

    GATEWAY.send(Ref.any().with("MSH-4", "NOBODY"));
    Ref ref = Ref.to("to-v2");
    GATEWAY.refer(ref);
    String delivery = awaitDeliveries(ref, Delivery.Status.DELIVERED).get(0).id();
    String patient = referrals.patients().ofReferral(referral(ref).id()).orElseThrow();
    WebVisitor script = script(AccountStore.Role.ADMINISTRATOR);
    api.root()
        .get("paths")
        .properties()
        .forEach(
            path ->
                path.getValue()
                    .properties()
                    .forEach(
                        operation -> {
                          String address =
                              path.getKey()
                                  .replace(
                                      "{id}",
                                      path.getKey().contains("deliveries")
                                          ? delivery
                                          : path.getKey().contains("patients")
                                              ? patient
                                              : "to-folder")
                                  .replaceFirst("patients$", "patients?search=" + ref.number);
                          WebVisitor.Seen answer =
                              operation.getKey().equals("get")
                                  ? script.get(address)
                                  : script.json(
                                      address,
                                      "{\"ids\": [\"none\"], \"recipient\": \"a\", \"referral\":"
                                          + " \"b\", \"reason\": \"c\"}");
                          api.assertFits(
                              operation.getValue().at("/responses/" + answer.status()), answer);
                        }));
    api.assertFits(api.root().at("/components/responses/Error"), script.get("/api/held?kind=none"));
  }

  private static Stream<String> spelledOut(String path) {
    return path.endsWith("/held/{name}")
        ? Arrays.stream(AdministratorActions.Action.values())
            .map(action -> path.replace("{name}", action.name().toLowerCase(Locale.ROOT)))
        : path.contains("{action:")
            ? Splitter.on('|')
                .splitToStream(StringUtils.substringBetween(path, ":", "}"))
                .map(action -> path.replaceFirst("\\{action:.*", action))
            : Stream.of(path);
  }

  @ParameterizedTest
  @ValueSource(strings = {"monitoring/prometheus-rules.yml", "monitoring/grafana-dashboard.json"})
  void eachMetricAndLabelInTheMonitoringFilesExists(Path file) throws IOException {
    delivered(Ref.any());
    String scraped = script(AccountStore.Role.OPERATOR).get("/actuator/prometheus").body();
    List<String> queries =
        Files.readAllLines(file).stream()
            .filter(line -> line.contains("expr") || line.contains("label_values"))
            .toList();
    assertThat(queries)
        .hasSizeGreaterThan(8)
        .allSatisfy(
            query ->
                Pattern.compile("\\b([a-z]+(?:_[a-z]+)+)\\b(?!\\()")
                    .matcher(query)
                    .results()
                    .map(name -> name.group(1))
                    .forEach(
                        metric -> {
                          String sample =
                              scraped
                                  .lines()
                                  .filter(line -> line.matches(metric + "[{ ].*"))
                                  .findFirst()
                                  .orElse("");
                          assertThat(sample).as(metric).isNotEmpty();
                          Pattern.compile("\\b(partner|kind|outcome|area)\\b")
                              .matcher(query.replaceAll("label_values|.*expr", ""))
                              .results()
                              .forEach(label -> assertThat(sample).contains(label.group() + "="));
                        }));
  }

  @Test
  void aPatientIsFoundAsPeopleTypeAndBehindAControlIdAndInARefusedMessage() {
    Ref ref = Ref.to("to-v2").with("PID-5", "O’Findable^Tess").with("PID-7", "19700412");
    GATEWAY.refer(ref);
    GATEWAY.refer(Ref.to("to-v2").with("MSH-10", "MRN-" + ref.number));
    Ref refused = Ref.any().with("PID-5", "Unfiled^Tess").with("PID-7", "19701341");
    GATEWAY.send(refused);

    assertThat(
            List.of(
                "ofindable", "O'FINDABLE 4/12/1970", "findable 04-12-1970", "mrn-" + ref.number))
        .allSatisfy(words -> assertThat(search(words).text("tbody")).contains("O’Findable"));
    assertThat(search("MRN-" + ref.number).page().select("tbody tr")).hasSize(2);
    assertThat(search("unfiled").text("tbody .badge")).isEqualTo("refused");
    assertThat(search(refused.number + " tess").text("tbody .badge")).contains("refused");
    assertThat(
            operator()
                .get("/console/audit?who=OPERATOR&referral=" + ref.number.toLowerCase(Locale.ROOT))
                .text("tbody"))
        .contains("saw it in a list", ref.number);
  }

  @Test
  void theOverviewCountsAllThatIsHeldForAPartner() {
    GATEWAY.send(fromDesk("nobody-known"));
    GATEWAY.send(fromDesk("pantry").with("PID-7", "soon"));

    int items =
        operator()
            .get("/console/held?partner=desk")
            .page()
            .select("article.item:not(:has(h2:contains(Still trying)))")
            .size();
    assertThat(items).isGreaterThanOrEqualTo(2);
    WebVisitor.Seen overview = operator().get("/console?q=front+desk");
    assertThat(overview.text("#partner-desk [data-label=Held]")).isEqualTo(String.valueOf(items));
    assertThat(overview.text("#partner-desk .badge")).isNotEqualTo("ok");
  }

  @ParameterizedTest
  @CsvSource({
    "NOBODY, centre, centre, no partner has this facility",
    "DESK, to-v2, to-v2, refers-to does not list to-v2",
    "CLINIC, careful, careful, no consent in force",
    "DESK, nobody-known, centre, would hold this",
    "DESK, pantry, centre, would send this to pantry"
  })
  void theWorkbenchSaysWhatWouldStopAMessage(String facility, String named, String to, String why) {
    WebVisitor.Seen page =
        operator()
            .post(
                "/console/workbench",
                "message",
                Ref.to(named).with("MSH-4", facility).text(),
                "to",
                to);

    assertThat(page.text("#findings .bad")).contains(why);
    assertThat(page.page().select("#findings .good")).isEmpty();
  }

  @ParameterizedTest
  @ValueSource(strings = {"reports", "referrals", "messages", "audit"})
  void aWrongRangeOfDatesIsShownBesideItsFields(String page) {
    assertThat(
            operator()
                .get("/console/" + page + "?from=2026-05-02&until=2026-05-01")
                .text("form:has([name=until]) .fault"))
        .contains("is before");
    assertThat(
            operator().get("/console/" + page + "?from=soon").text("form:has([name=until]) .fault"))
        .contains("must be a date");
  }
}
