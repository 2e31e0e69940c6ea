package io.referralgateway.web.plain;

import static java.util.stream.Collectors.joining;
import static org.assertj.core.api.Assertions.assertThat;

import io.referralgateway.operations.Retention;
import io.referralgateway.store.delivery.Delivery;
import io.referralgateway.support.Waiting;
import io.referralgateway.support.gateway.GatewayWithAccounts;
import io.referralgateway.support.gateway.PlainClient;
import io.referralgateway.support.gateway.WebVisitor;
import io.referralgateway.support.sample.Ref;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.LocalDate;
import java.time.ZoneId;
import java.util.List;
import java.util.Map;
import java.util.concurrent.CompletableFuture;
import java.util.function.UnaryOperator;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.apache.commons.lang3.ArrayUtils;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;

/** Lists of referrals and status files, by the API, from folders and at a desk. */
class SpreadsheetTest extends GatewayWithAccounts {
  private static final PlainClient PLAN = new PlainClient(GATEWAY, "health-plan");
  private static final PlainClient FETCHING = new PlainClient(GATEWAY, "fetching");
  private static final String HEADINGS =
      "Number,Recipient,Patient id,Family name,Given name,Birth date,Service,Reason";

  private final String number = Ref.any().number;

  /** Each value but the recipient has the test's own number in it. */
  private String row(String own, String recipient, String member, String service) {
    return String.join(
        ",",
        own.isEmpty() ? "" : number + own,
        recipient,
        member.isEmpty() ? "" : "MRN-" + number + member,
        Ref.SURNAME,
        "Tess" + number,
        "2/29/1968",
        service,
        "Out of food");
  }

  private static List<String> column(WebVisitor.Seen answer, String key) {
    return answer
        .json()
        .get("rows")
        .valueStream()
        .map(row -> row.path(key).isArray() ? row.get(key).toString() : row.path(key).asString())
        .toList();
  }

  @Test
  void eachRowStandsAloneAndTheMendedFileRepeatsNothing() {
    String good = row("a", "fetching", "a", "");
    WebVisitor.Seen first =
        PLAN.upload(
            HEADINGS + ",Plan code",
            good + ",7",
            "",
            row("b", "fetching", "b", "").replace("1968", "68"),
            row("c", "pantry", "c", ""),
            row("a", "fetching", "d", ""));
    assertThat(column(first, "line")).containsExactly("2", "4", "5", "6");
    assertThat(column(first, "error"))
        .satisfiesExactly(
            error -> assertThat(error).isEmpty(),
            error ->
                assertThat(error)
                    .isEqualTo(
                        "Line 4, column Birth date: \"2/29/68\" has a year of two digits; give all"
                            + " four."),
            error ->
                assertThat(error)
                    .startsWith("Line 5, column Recipient: health-plan may not refer to pantry"),
            error ->
                assertThat(error).startsWith("Line 6, column Number: line 2 has this number too"));
    assertThat(first.json().get("remarks").toString()).contains("Column 9 (Plan code) is not read");
    String[] mended = {HEADINGS, good, row("b", "fetching", "b", "")};
    WebVisitor.Seen second = PLAN.upload(mended);
    assertThat(column(second, "result")).containsExactly("unchanged", "made");
    assertThat(PLAN.upload(mended).body()).isEqualTo(second.body());
    assertThat(referral(Ref.numbered(number + "a")).history()).hasSize(1);
  }

  @ParameterizedTest
  @CsvSource({"a, b, m", "'', '', m", "'', '', ''"})
  void aMemberIsNotReferredAgainWhileHerReferralIsOpen(String first, String second, String member) {
    String id =
        column(PLAN.upload(HEADINGS, row(first, "fetching", member, "Food box")), "id").get(0);
    String again = row(second, "Example Fetching", member, "food box");
    WebVisitor.Seen nextWeek =
        PLAN.upload(
            "Week 2",
            HEADINGS,
            again,
            row("", "fetching", member, "Ride"),
            row("", "hooked", member, "Food box"),
            row("", "fetching", member, "Food box").replace("Tess", "Bea"));
    assertThat(column(nextWeek, "result")).containsExactly("already open", "made", "made", "made");
    assertThat(column(nextWeek, "id").get(0)).isEqualTo(id);
    assertThat(column(nextWeek, "remarks").get(0)).contains("Not referred again", "is still open");

    FETCHING.awaitReferral(id);
    FETCHING.event(id, "state", "completed");
    assertThat(
            column(
                PLAN.upload(
                    "Week 3",
                    HEADINGS,
                    row(second, "fetching", member, "Food box"),
                    row("", "fetching", member, "Food box")),
                "result"))
        .containsExactly("made", "already open");
  }

  @Test
  void twoListsAtOnceReferAMemberOnce() {
    List<CompletableFuture<WebVisitor.Seen>> lists =
        Stream.of("a", "b", "c", "d")
            .map(
                own ->
                    CompletableFuture.supplyAsync(
                        () -> PLAN.upload(HEADINGS, row(own, "fetching", "m", "")),
                        work -> new Thread(work).start()))
            .toList();
    assertThat(lists.stream().flatMap(list -> column(list.join(), "result").stream()))
        .containsExactlyInAnyOrder("made", "already open", "already open", "already open");
  }

  @Test
  void aRowChangesOrCancelsItsReferralAndAnOldListUndoesNothing() {
    String row = row("a", "fetching", "a", "");
    PLAN.upload(HEADINGS, row);
    assertThat(
            column(PLAN.upload(HEADINGS, row.replace("Out of food", "Out of formula")), "result"))
        .containsExactly("changed");
    WebVisitor.Seen old = PLAN.upload("Saved again", HEADINGS, row);
    assertThat(column(old, "result") + " " + column(old, "remarks"))
        .contains("unchanged", "may be an old copy");
    assertThat(referral(Ref.numbered(number + "a")).request().content().json())
        .contains("Out of formula");
    assertThat(column(PLAN.upload(HEADINGS + ",Status", row + ",Cancelled"), "result"))
        .containsExactly("cancelled");
  }

  @Test
  void aRecipientReportsInItsStatusFileAndTheReferrersHasTheOutcome() {
    List<String> ids =
        column(
            PLAN.upload(
                HEADINGS,
                row("a", "fetching", "a", ""),
                row("b", "fetching", "b", ""),
                row("c", "fetching", "c", "")),
            "id");
    ids.forEach(FETCHING::awaitReferral);
    Map<String, UnaryOperator<String>> edits =
        Map.of(
            ids.get(0),
                line ->
                    line.replaceFirst("\"requested\",(\"[\\d-]+\"),\"\"", "Completed,$1,Need met"),
            ids.get(1),
                line ->
                    line.replaceFirst("\"requested\",(\"[\\d-]+\"),\"\",\"\"", "declined,$1,,=1+1"),
            ids.get(2), line -> line);
    String[] file =
        Stream.concat(
                Stream.of(FETCHING.statusLines(number + "a").get(0)),
                ids.stream().map(id -> edits.get(id).apply(FETCHING.statusLines(id).get(1))))
            .toArray(String[]::new);
    WebVisitor.Seen answer = FETCHING.upload(file);
    assertThat(column(answer, "result"))
        .as(answer.body())
        .containsExactly("reported", "reported", "unchanged");
    assertThat(answer.json().get("remarks")).isEmpty();
    String today = LocalDate.now(ZoneId.of("America/New_York")).toString();
    assertThat(PLAN.statusLines(ids.get(0)).get(1))
        .contains(
            "\"" + number + "a\",\"MRN-" + number + "a\"",
            "\"fetching\"",
            "\"completed\",\"" + today + "\",\"Need met\"");
    assertThat(PLAN.statusLines(ids.get(1)).get(1)).contains("\"declined\"", "\"'=1+1\"");

    FETCHING.event(ids.get(2), "state", "accepted");
    assertThat(column(FETCHING.upload(ArrayUtils.addFirst(file, "Saved again")), "result"))
        .containsOnly("unchanged");
    assertThat(column(PLAN.upload(PLAN.statusLines(ids.get(1)).toArray(String[]::new)), "result"))
        .containsExactly("unchanged");
  }

  @Test
  void aStatusRowReachesOnlyTheReferralOfItsOwnPatient() {
    String id = column(PLAN.upload(HEADINGS, row("a", "fetching", "a", "")), "id").get(0);
    FETCHING.awaitReferral(id);
    WebVisitor.Seen answer =
        FETCHING.upload(
            "Referral id,Number,Last name,Status",
            "," + number + "a,Other,accepted",
            "," + number + "a,,accepted",
            PLAN.refer(PlainClient.referral(number, "hooked")) + ",,,accepted",
            "," + number + "a," + Ref.SURNAME + ",In Progress");
    assertThat(column(answer, "error"))
        .satisfiesExactly(
            error -> assertThat(error).contains("another number or patient"),
            error -> assertThat(error).contains("Without it a row needs"),
            error -> assertThat(error).contains("you have no such referral"),
            error -> assertThat(error).isEmpty());
    assertThat(PLAN.get("/" + id).json().get("state").asString()).isEqualTo("in progress");
  }

  @Test
  void aFileThatCannotBeReadIsRefusedWholeAndKept() {
    assertThat(PLAN.upload("a,b", "1,2").body()).contains("400", "no row has the headings");
    assertThat(PLAN.upload(HEADINGS, "x,y\n".repeat(20_001)).body())
        .contains("413", "20,000 rows of gateway.limits.rows");
    assertThat(awaitHeld("20,000 rows")).contains("health-plan");
  }

  @Test
  void rowsThatCouldNotBeStoredAreTakenWhenTheFileComesAgain() {
    String[] file =
        Stream.concat(
                Stream.of(HEADINGS),
                IntStream.range(0, 30).mapToObj(n -> row("-" + n, "fetching", "-" + n, "")))
            .toArray(String[]::new);
    int before = DATABASE.count("referral");
    Runnable mend =
        DATABASE.fail("INSERT", "revision", "(SELECT COUNT(*) FROM referral) > " + (before + 10));
    assertThat(PLAN.upload(file).status()).isEqualTo(503);
    mend.run();
    assertThat(column(PLAN.upload(file), "result")).hasSize(30).containsOnly("made");
    assertThat(DATABASE.count("referral")).isEqualTo(before + 30);
  }

  @Test
  void theWatchedFolderTakesAPartnersListAndAnswersBesideIt() throws IOException {
    Path folder = Files.createDirectories(FOLDER.resolve("inbox/health-plan"));
    Files.writeString(
        folder.resolve(number + ".csv"),
        String.join(
            "\n",
            HEADINGS,
            row("a", "hooked", "a", ""),
            row("b", "hooked", "1", "").replace("MRN-" + number + "1", "1.23E+11")));
    Files.writeString(
        folder.resolve(number + ".json"), PlainClient.referral(number, "hooked").toString());
    Waiting.until(
        () ->
            Files.exists(folder.resolve("failed/" + number + ".csv"))
                && Files.exists(folder.resolve("done/" + number + ".json")),
        moved -> moved);
    assertThat(folder.resolve("failed/" + number + ".csv.answer.csv"))
        .content()
        .contains("\"made\"", "Line 3, column Patient id", "has rounded");
    assertThat(Stream.of(number, number + "a"))
        .allSatisfy(
            each ->
                assertThat(HOOKS.await("hooked", each, 1).get("reason").asString())
                    .isEqualTo("Out of food"));
  }

  @Test
  void aDeskSeesWhatEachRowWouldDoBeforeAnythingIsSent() {
    WebVisitor desk = staff("office");
    String file =
        String.join(
            "\n",
            HEADINGS,
            row("a", "shelter", "a", ""),
            row("b", "shelter", "a", ""),
            row("c", "careful-desk", "c", ""),
            row("d", "shelter", "d", "").replace("2/29/1968", "<b>soon"));
    int before = DATABASE.count("message");
    WebVisitor.Seen preview = desk.uploadNamed("list.csv", "/inbox/upload", "file", file);
    assertThat(preview.text("#rows"))
        .contains(
            "Nothing is sent yet. Already open: 1. Made: 2. Refused: 1.",
            "line 2 has the same patient",
            "needs the person's consent",
            "\"<b>soon\" is no date",
            "Send 2 rows");
    assertThat(DATABASE.count("message")).isEqualTo(before);
    assertThat(staff("relay").get("/inbox/upload/answers.csv").status()).isEqualTo(404);

    String shown = preview.page().select("[name=shown]").val();
    WebVisitor.Seen sent = desk.post("/inbox/upload", "shown", shown);
    assertThat(sent.text("#rows"))
        .contains("The file is sent. Already open: 1. Made: 2. Refused: 1.");
    assertThat(desk.post("/inbox/upload", "shown", shown).text("#rows"))
        .isEqualTo(sent.text("#rows"));
    assertThat(desk.get("/inbox/upload/answers.csv").body()).contains(number + "a", "is no date");
    String id = awaitArrival(Ref.numbered(number + "a"));

    WebVisitor shelter = staff("shelter");
    String statuses =
        shelter
            .get("/inbox/status.csv")
            .body()
            .lines()
            .filter(line -> line.startsWith("\uFEFF") || line.contains(id))
            .collect(joining("\n"))
            .replace("\"requested\"", "accepted");
    shelter.post(
        "/inbox/upload",
        "shown",
        shelter
            .uploadNamed("status.csv", "/inbox/upload", "file", statuses)
            .page()
            .select("[name=shown]")
            .val());
    awaitDeliveries(
        Ref.numbered(number + "a"), Delivery.Status.DELIVERED, Delivery.Status.DELIVERED);
    assertThat(desk.get("/inbox/sent/" + id).text("main")).contains("Accepted");
    assertThat(desk.uploadNamed("list.csv", "/inbox/upload", "file", file + "\n").text("#rows"))
        .contains("Unchanged: 2");
    assertThat(desk.post("/inbox/upload", "shown", shown).text("[role=alert]"))
        .contains("Nothing was sent");
  }

  @Test
  void aPreviewIsDeletedAfterAnHour() {
    staff("office")
        .uploadNamed(
            "list.csv", "/inbox/upload", "file", HEADINGS + "\n" + row("a", "shelter", "a", ""));
    sql("UPDATE upload SET at = at - 3700000");
    camel.getRegistry().findSingleByType(Retention.class).apply();
    assertThat(DATABASE.count("upload")).isZero();
  }

  @ParameterizedTest
  @ValueSource(strings = {"csv", "xlsx"})
  void eachTemplateIsAListWithoutRows(String kind) {
    assertThat(
            PLAN.post(
                    "",
                    staff("office").download("/inbox/upload/template." + kind),
                    "Content-Type",
                    "application/octet-stream")
                .body())
        .isEqualTo("{\"taken\":0,\"refused\":0,\"remarks\":[],\"rows\":[]}");
  }
}
