package io.referralgateway.store;

import static java.util.stream.Collectors.joining;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import io.referralgateway.referral.Party;
import io.referralgateway.referral.PlacerId;
import io.referralgateway.referral.Referral;
import io.referralgateway.referral.State;
import io.referralgateway.referral.diagnostics.Refusal;
import io.referralgateway.store.database.Database;
import io.referralgateway.store.hosted.HostedSearch;
import io.referralgateway.store.referral.ReferralSearch;
import io.referralgateway.support.Unchecked;
import io.referralgateway.support.Waiting;
import io.referralgateway.support.sample.Ref;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.concurrent.Callable;
import java.util.concurrent.CountDownLatch;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.Executors;
import java.util.concurrent.Future;
import java.util.function.IntFunction;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.hl7.fhir.r4.model.Identifier;
import org.hl7.fhir.r4.model.Task;
import org.junit.jupiter.api.Test;

class WritesTest extends OnBothDatabases {
  private static final int WRITERS = 8;

  private static <T> List<Future<T>> atOnce(int count, IntFunction<T> work)
      throws InterruptedException {
    ExecutorService threads = Executors.newFixedThreadPool(WRITERS);
    try {
      return threads.invokeAll(
          IntStream.range(0, count).<Callable<T>>mapToObj(i -> () -> work.apply(i)).toList());
    } finally {
      threads.shutdown();
    }
  }

  @Test
  void workThatFailsLeavesNothingAndTakesNoOtherWorkWithIt() throws InterruptedException {
    List<Future<Referral>> results =
        atOnce(
            60,
            i ->
                stores.database.write(
                    () -> {
                      Referral referral = take("R" + i);
                      if (i % 3 == 0) {
                        throw new Refusal(Refusal.Kind.CONFLICT, "refused after its writes");
                      }
                      return referral;
                    }));

    for (int i = 0; i < results.size(); i++) {
      Future<Referral> result = results.get(i);
      assertThat(stores.referrals.byPlacerId(new PlacerId("R" + i, ""), Party.REFERRER, "clinic"))
          .hasSize(i % 3 == 0 ? 0 : 1);
      if (i % 3 == 0) {
        assertThatThrownBy(result::get).hasCauseInstanceOf(Refusal.class);
      }
    }
    assertThat(List.of(stores.outside.count("message"), stores.outside.count("delivery")))
        .containsOnly(40);
  }

  @Test
  void whenAWriteReturnsAnotherConnectionSeesIt() throws InterruptedException {
    assertThat(
            atOnce(
                40, i -> stores.outside.count("referral WHERE id = '" + take("R" + i).id() + "'")))
        .allSatisfy(seen -> assertThat(seen.get()).isOne());
  }

  @Test
  void writersThatRaceForOneNumberOrOneReferralTakeTurns() throws InterruptedException {
    List<Future<Referral>> results =
        atOnce(
            24,
            i ->
                stores.database.write(
                    () ->
                        stores
                            .referrals
                            .byPlacerId(new PlacerId("R", ""), Party.REFERRER, "clinic")
                            .stream()
                            .findFirst()
                            .map(found -> stores.take(Stores.moved(found, State.IN_PROGRESS)))
                            .orElseGet(() -> take("R"))));

    assertThat(results)
        .map(result -> Unchecked.get(result::get).history().size())
        .containsExactlyInAnyOrderElementsOf(IntStream.rangeClosed(1, 24).boxed().toList());
    assertThat(stores.outside.count("referral")).isOne();
  }

  @Test
  void writersThatLockInOppositeOrderBothSucceed() throws InterruptedException {
    List<String> ids = List.of(take("A").id(), take("B").id());
    CountDownLatch bothBegun = new CountDownLatch(kind == Stores.Kind.POSTGRESQL ? 2 : 1);

    List<Future<Referral>> results =
        atOnce(
            2,
            i ->
                stores.database.write(
                    () -> {
                      assertThat(stores.referrals.byId(ids.get(i))).isPresent();
                      bothBegun.countDown();
                      Waiting.until(bothBegun::getCount, count -> count == 0);
                      return stores.take(
                          Stores.moved(
                              stores.referrals.byId(ids.get(1 - i)).orElseThrow(), State.ACCEPTED));
                    }));

    assertThat(results).allSatisfy(result -> assertThat(result.get().history()).hasSize(2));
  }

  @Test
  void aFullDiskIsAnOutageAndAFaultyWriteIsNot() {
    Runnable mend = stores.outside.fail("INSERT", "message");
    assertThatThrownBy(() -> take("R")).matches(Database::isOutage);
    mend.run();
    assertThat(stores.outside.count("referral")).isZero();

    Referral unknown = Stores.referral("R", Ref.SURNAME, "centre", THEN);
    assertThatThrownBy(
            () ->
                stores.database.run(
                    () ->
                        stores.hosted.put(
                            "centre", unknown.id(), unknown.request().content().patient(), THEN)))
        .matches(failure -> !Database.isOutage(failure))
        .hasMessageNotContaining(unknown.id());
  }

  @Test
  void anyTextAndAnyBytesAreKeptAndFoundAgain() {
    String number =
        "R\0'\uD83D\uDE00" + Stream.generate(SortableIds::next).limit(400).collect(joining());
    Referral referral =
        stores.take(Stores.referral(number, "Zo\u00eb\uD83D\uDE00", "centre", THEN));
    Task task = new Task().addIdentifier(new Identifier().setValue(number.substring(2)));
    stores.database.run(() -> stores.hosted.put("centre", referral.id(), task.setId("t"), THEN));

    assertThat(stores.referrals.byPlacerId(new PlacerId(number, ""), Party.RECIPIENT, "centre"))
        .map(Referral::id)
        .containsExactly(referral.id());
    assertThat(stores.referrals.byId(referral.id()).orElseThrow().request())
        .isEqualTo(referral.request());
    assertThat(stores.messages.body(referral.id()).orElseThrow().array())
        .containsExactly('M', 0, -1);
    HostedSearch search = stores.hosted.search("centre", "Task");
    search.where(Map.of("identifier", new String[] {number.substring(2)}));
    assertThat(search.page(null, 0, 10).total()).isOne();
    assertThat(
            new ReferralSearch(stores.database)
                .all(
                    new ReferralSearch.Criteria("zoe r\0", "", Set.of(), TimeSpan.ALWAYS, null),
                    "",
                    10)
                .rows())
        .hasSize(1);
  }
}
