package io.referralgateway.store;

import static org.assertj.core.api.Assertions.assertThat;

import io.referralgateway.partner.TimeLimits;
import io.referralgateway.referral.Desk;
import io.referralgateway.referral.Referral;
import io.referralgateway.referral.State;
import io.referralgateway.referral.diagnostics.Refusal;
import io.referralgateway.store.hosted.HostedBody;
import io.referralgateway.store.hosted.HostedSearch;
import io.referralgateway.store.message.Answer;
import io.referralgateway.store.message.MessageSearch;
import io.referralgateway.store.operations.AlertStore;
import io.referralgateway.store.operations.PollStore;
import io.referralgateway.store.operations.Purge;
import io.referralgateway.store.operations.Statistics;
import io.referralgateway.store.referral.DeskSearch;
import io.referralgateway.store.referral.ReferralSearch;
import io.referralgateway.store.security.AccountStore;
import io.referralgateway.store.security.AuditTrail;
import io.referralgateway.text.Bytes;
import java.time.Duration;
import java.time.Instant;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.function.Function;
import java.util.function.Predicate;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.apache.commons.lang3.StringUtils;
import org.hl7.fhir.r4.model.Reference;
import org.hl7.fhir.r4.model.Task;
import org.junit.jupiter.api.Test;

class ReadsTest extends OnBothDatabases {
  private static <T> List<T> everyPage(Function<String, Page<T>> search) {
    List<T> rows = new ArrayList<>();
    String position = "";
    do {
      Page<T> page = search.apply(position);
      rows.addAll(page.rows());
      position = page.next();
    } while (!position.isEmpty());
    return rows;
  }

  private List<String> numbers(String text, String partner, State... states) {
    ReferralSearch.Criteria criteria =
        new ReferralSearch.Criteria(text, partner, Set.of(states), TimeSpan.ALWAYS, null);
    return everyPage(position -> new ReferralSearch(stores.database).all(criteria, position, 2))
        .stream()
        .map(ReferralSearch.Row::number)
        .toList();
  }

  @Test
  void searchesGiveEachMatchOnceNewestFirstAcrossPages() {
    for (int i = 0; i < 7; i++) {
      Referral referral =
          stores.take(
              Stores.referral(
                  "R" + i,
                  i % 2 == 0 ? "Even-Test" : "Odd_Test",
                  i < 3 ? "studio" : "centre",
                  THEN.plusSeconds(i)));
      if (i % 3 > 0) {
        stores.take(Stores.moved(referral, i % 3 == 1 ? State.ACCEPTED : State.COMPLETED));
      }
    }

    assertThat(numbers("", "clinic")).containsExactly("R6", "R5", "R4", "R3", "R2", "R1", "R0");
    assertThat(numbers("", "studio")).containsExactly("R2", "R1", "R0");
    assertThat(numbers("", "", State.ACCEPTED, State.COMPLETED))
        .containsExactly("R5", "R4", "R2", "R1");
    assertThat(numbers("EVEN- tess", "centre", State.REQUESTED, State.ACCEPTED))
        .containsExactly("R6", "R4");
    assertThat(numbers("odd_ 02/29/1968", "")).containsExactly("R5", "R3", "R1");
    assertThat(numbers("odd%", "")).isEmpty();
    assertThat(
            everyPage(
                position ->
                    new MessageSearch(stores.database)
                        .find("odd", "clinic", "TAKEN", TimeSpan.ALWAYS, position, 2)))
        .hasSize(5)
        .doesNotHaveDuplicates();

    Statistics statistics = new Statistics(stores.database);
    assertThat(statistics.states(THEN))
        .isEqualTo(Map.of(State.REQUESTED, 3, State.ACCEPTED, 2, State.COMPLETED, 2));
    assertThat(statistics.medianToAccept(THEN)).contains(Duration.ofMinutes(1));
    assertThat(
            statistics
                .standings(Map.of("centre", new TimeLimits(THEN.plusSeconds(5), THEN)), THEN)
                .get("centre")
                .unanswered())
        .isOne();
    assertThat(new DeskSearch(stores.database).counts(Desk.received("studio"), ""))
        .isEqualTo(Map.of(State.ACCEPTED, 1, State.COMPLETED, 1));
    assertThat(
            stores.referrals.openFor(
                "studio", Stores.referral("", "Even-Test", "", THEN).request().content().patient()))
        .hasSize(1);
  }

  @Test
  void aWordThatThousandsHaveFindsTheSame() {
    stores.take(Stores.referral("R0", "Common", "centre", THEN));
    stores.take(Stores.referral("R1", "Rare", "centre", THEN.plusSeconds(1)));
    stores.outside.run(
        "WITH RECURSIVE counted (n) AS (SELECT 1 UNION ALL SELECT n + 1 FROM counted WHERE n <"
            + " 6000) INSERT INTO referral_term SELECT 'common' || n, id FROM counted, referral"
            + " WHERE placer_id = 'R0'");

    assertThat(numbers("common", "")).containsExactly("R0");
    assertThat(numbers("common tess", "")).containsExactly("R0");
    assertThat(numbers("common rare", "")).isEmpty();
  }

  @Test
  void aCommonWordGivesItsNewestFirstAlsoWhereAnotherConditionRulesThoseOut() {
    stores.take(Stores.referral("old", "Smith", "studio", THEN));
    stores.outside.run(
        "WITH RECURSIVE counted (n) AS (SELECT 10000 UNION ALL SELECT n + 1 FROM counted WHERE n <"
            + " 16000) INSERT INTO referral (id, referrer, recipient, placer_id, placer_authority,"
            + " state, created_at, changed_at) SELECT 'ffffffffffff' || n, 'clinic', 'centre', 'N'"
            + " || n, '', 'REQUESTED', n, n FROM counted");
    stores.outside.run(
        "INSERT INTO referral_term SELECT CASE created_at % 3 WHEN 0 THEN 'smith' ELSE 'smithson'"
            + " END, id FROM referral WHERE recipient = 'centre' AND created_at <> 15999");
    ReferralSearch.Criteria criteria =
        new ReferralSearch.Criteria("smith", "", Set.of(), TimeSpan.ALWAYS, null);
    ReferralSearch search = new ReferralSearch(stores.database);

    Page<ReferralSearch.Row> first = search.all(criteria, "", 4);

    assertThat(first.rows())
        .extracting(ReferralSearch.Row::number)
        .containsExactly("N16000", "N15998", "N15997", "N15996");
    assertThat(search.all(criteria, first.next(), 1).rows())
        .extracting(ReferralSearch.Row::number)
        .containsExactly("N15995");
    assertThat(numbers("smith", "studio")).containsExactly("old");
  }

  @Test
  void aCodeOrAReferenceIsFoundInEachOfItsForms() {
    Referral referral = take("R");
    Task task = new Task().setFor(new Reference("Patient/7"));
    task.setId("t");
    task.addIdentifier().setSystem("urn:x:a").setValue("1");
    task.addIdentifier().setSystem("urn:x:b").setValue("2|3");
    task.addIdentifier().setValue("4");
    stores.database.run(
        () ->
            stores.hosted.publish("centre", referral, List.of(new HostedBody(task, false)), THEN));
    Predicate<String> finds =
        query ->
            stores
                    .hosted
                    .search("centre", "Task")
                    .where(
                        Map.of(
                            StringUtils.substringBefore(query, '='),
                            new String[] {StringUtils.substringAfter(query, '=')}))
                    .page(null, 0, 10)
                    .total()
                == 1;

    assertThat(
            List.of(
                "1",
                "urn:x:a|1",
                "urn:x:a|",
                "2\\|3",
                "urn:x:b|2\\|3",
                "|4",
                "urn:x:c|1,4",
                "9,urn:x:c|,urn:x:b|"))
        .allMatch(
            text -> finds.test("identifier=" + text) && !finds.test("identifier:not=" + text));
    assertThat(List.of("urn:x:b|1", "|1", "urn:x:c|", "urn:x:a|4", "3", "urn:x:b|1,urn:x:a|4"))
        .allMatch(
            text -> !finds.test("identifier=" + text) && finds.test("identifier:not=" + text));
    assertThat(List.of("subject=7", "subject=Patient/7", "subject:Patient=7")).allMatch(finds);
    assertThat(List.of("subject=Group/7", "subject=Patient/", "owner=7", "code=urn:x:a|"))
        .noneMatch(finds);
  }

  @Test
  void hostedResourcesHaveVersionsAndAreFoundByTheirPresentValues() {
    Referral referral = take("R");
    Task task = (Task) new Task().setStatus(Task.TaskStatus.REQUESTED).setId("t");
    for (Task.TaskStatus status :
        List.of(Task.TaskStatus.REQUESTED, Task.TaskStatus.REQUESTED, Task.TaskStatus.ACCEPTED)) {
      stores.database.run(
          () ->
              stores.hosted.publish(
                  "centre",
                  referral,
                  List.of(new HostedBody(task.setStatus(status), false)),
                  THEN));
    }

    assertThat(stores.hosted.task("centre", referral.id()).orElseThrow().getMeta().getVersionId())
        .isEqualTo("2");
    assertThat(stores.hosted.task("studio", referral.id())).isEmpty();
    for (boolean negated : List.of(true, false)) {
      HostedSearch search = stores.hosted.search("centre", "Task");
      search.where(
          Map.of(
              negated ? "status:not" : "status",
              new String[] {"requested"},
              "_lastUpdated",
              new String[] {"ge" + THEN}));
      assertThat(search.page(null, 0, 10).resources()).hasSize(negated ? 1 : 0);
    }
  }

  @Test
  void retentionTakesOnlyWhatHasEndedAndBeenTold() {
    Referral open = take("open");
    Referral untold = stores.take(Stores.moved(take("untold"), State.COMPLETED));
    Referral done = stores.take(Stores.moved(take("done"), State.COMPLETED));
    stores.database.run(
        () ->
            stores
                .deliveries
                .ofReferral(done.id())
                .forEach(each -> stores.stepRecorder.delivered(each, true, THEN)));
    stores.database.run(
        () ->
            stores.messages.saveRefused(
                Stores.arrival("bad"),
                new Refusal(Refusal.Kind.MALFORMED, "bad"),
                new Answer(0, Bytes.of(""))));
    AuditTrail audit = new AuditTrail(stores.database);
    IntStream.range(0, 2)
        .forEach(
            twice ->
                audit.read("operator", "opened it", List.of(open.id(), done.id(), untold.id())));
    assertThat(everyPage(position -> audit.find("operator", "", "", TimeSpan.ALWAYS, position, 2)))
        .hasSize(3);
    Purge purge = new Purge(stores.database);
    Instant tomorrow = Instant.now().plus(Duration.ofDays(1));

    assertThat(
            List.of(
                purge.closedReferrals(tomorrow),
                purge.otherMessages(tomorrow),
                purge.auditEntries(tomorrow)))
        .containsExactly(1, 1, 3);
    assertThat(numbers("", "")).containsExactlyInAnyOrder("open", "untold");
  }

  @Test
  void accountsPollsAndAlertsAreKept() {
    AccountStore accounts = new AccountStore(stores.database);
    PollStore polls = new PollStore(stores.database);
    AlertStore alerts = new AlertStore(stores.database);

    assertThat(
            Stream.generate(() -> accounts.add("one", AccountStore.Role.OPERATOR, "", "hash"))
                .limit(2))
        .containsExactly(true, false);
    assertThat(
            Stream.generate(() -> accounts.beginAttempt("one", 2, Duration.ofMinutes(1), THEN))
                .limit(3))
        .containsExactly(true, true, false);
    assertThat(accounts.byName("one").orElseThrow().lockedUntil()).isEqualTo(THEN.plusSeconds(60));
    for (Instant time : List.of(THEN, THEN.plusSeconds(1))) {
      polls.save("centre", time);
      polls.request("centre");
      alerts.save("held", time);
    }
    assertThat(polls.seenUntil("centre")).contains(THEN.plusSeconds(1));
    assertThat(polls.requested()).containsExactly("centre");
    assertThat(alerts.mailed()).isEqualTo(Map.of("held", THEN.plusSeconds(1)));
  }
}
