package io.referralgateway.web.inbox;

import static org.assertj.core.api.Assertions.assertThat;

import com.google.common.collect.Iterables;
import com.google.common.collect.Maps;
import io.referralgateway.operations.NeedBackfill;
import io.referralgateway.referral.Progress;
import io.referralgateway.referral.State;
import io.referralgateway.referral.content.Fhir;
import io.referralgateway.referral.content.ValueWords;
import io.referralgateway.referral.usecase.SdohDomains;
import io.referralgateway.support.Hl7;
import io.referralgateway.support.Resources;
import io.referralgateway.support.gateway.WebVisitor;
import io.referralgateway.support.peer.FhirPeer;
import io.referralgateway.support.sample.FhirRequest;
import io.referralgateway.support.sample.Ref;
import java.util.List;
import java.util.Map;
import java.util.UUID;
import java.util.stream.Stream;
import org.hl7.fhir.r4.model.Observation;
import org.hl7.fhir.r4.model.Reference;
import org.hl7.fhir.r4.model.ServiceRequest;
import org.hl7.fhir.r4.model.Task;
import org.junit.jupiter.api.Test;
import org.springframework.beans.factory.annotation.Autowired;

/** A hub passes a referral on need by need, and its referrer learns what comes of each. */
class SplitTest extends WithSeveralNeeds {

  private void end(String partner, String id, String action, String outcome) {
    send(partner, "/inbox/" + id + "/" + action, "outcome", outcome);
  }

  @Test
  void eachRecipientGetsItsOwnNeedAndWhatIsTickedForIt() {
    Ref ref =
        threeNeeds()
            .plus(
                "AL1|1|FA|^Peanuts",
                "OBX|1|CWE|71802-3^Living situation^LN||LA31994-9^Worried^LN||||||F",
                "OBX|2|CWE|88122-7^Food worry^LN||LA28397-0^Often^LN||||||F",
                "OBX|3|NM|4548-4^A1c^LN||6.1|%|||||F",
                "PV1|1|O",
                "NTE|1||Her landlord has given notice");
    String id = arrived(ref);
    String path = "/inbox/" + id + "/split";
    String note =
        staff("navigator")
            .get(path)
            .page()
            .select("#" + HOUSING + " label:contains(landlord) input")
            .attr("name");
    sendNeeds(
        "navigator",
        path,
        "offer-" + FOOD,
        offerOf("navigator", "pantry"),
        "offer-" + HOUSING,
        offerOf("navigator", "shelter"),
        note,
        "yes",
        "offer-" + TRANSPORT,
        offerOf("navigator", "to-sdoh"),
        "text-" + FOOD,
        "For three");
    Map<String, String> parts = partsOf(id);

    assertThat(staff("pantry").get("/inbox/" + parts.get(FOOD)).text("main"))
        .contains(
            "Food insecurity",
            "Food worry",
            "Peanuts",
            "For three",
            "First referred by Example Day Clinic")
        .doesNotContainIgnoringCase(
            "hous", "transport", "landlord", "Living", "Prediabetes", "A1c");
    assertThat(staff("shelter").get("/inbox/" + parts.get(HOUSING)).text("main"))
        .contains("eviction", "Living situation", "landlord")
        .doesNotContainIgnoringCase("food ins", "Food worry", "transport");
    FhirPeer.Call third =
        RECIPIENT.awaitCalls(now(parts.get(TRANSPORT)).placerId().value(), 1).get(0);
    assertThat(third.body())
        .contains("Z59.82")
        .doesNotContain("Z59.41", "Z59.811", FOOD, HOUSING, "landlord");
    assertThat(
            Resources.one(third.bundle(), Task.class)
                .getPartOfFirstRep()
                .getIdentifier()
                .getValue())
        .isEqualTo(ref.number);
    assertThat(
            Resources.one(third.bundle(), ServiceRequest.class)
                .getBasedOnFirstRep()
                .getIdentifier()
                .getValue())
        .isEqualTo(ref.number);

    change(ref.with("PID-13", "937-555-0102"), id);
    WebVisitor.Seen preview =
        staff("navigator")
            .submit(
                staff("navigator").get("/inbox/" + id + "/pass-on/" + parts.get(HOUSING)),
                "main form",
                "shown",
                "");
    assertThat(preview.text("#preview"))
        .contains("937-555-0102", "landlord")
        .doesNotContainIgnoringCase("food ins", "transport");
  }

  @Test
  void theFirstEndsWithItsLastNeedAndIsNeverMetBefore() {
    Ref ref = threeNeeds();
    String id = arrived(ref);
    Map<String, String> parts = split(id, FOOD, "pantry", HOUSING, "shelter");
    end("pantry", parts.get(FOOD), "complete", "need-met");
    end("shelter", parts.get(HOUSING), "decline", "no-capacity");

    assertThat(lastToClinic(ref).get("RF1-1.4")).isEqualTo("in-progress");
    assertThat(lastToClinic(ref).notes())
        .endsWith(
            "By need:",
            "Food insecurity: Need met (Example Pantry)",
            "Housing instability: not met, declined (Example Shelter)",
            "Transportation insecurity: open");
    assertThat(
            staff("navigator")
                .post("/inbox/" + id + "/complete", "outcome", "need-met", "form", id)
                .text("[role=alert]"))
        .contains("these are not: Housing instability, Transportation insecurity");
    assertThat(
            staff("navigator")
                .post(
                    "/inbox/" + id + "/pass-on", "offer", offerOf("navigator", "paged"), "form", id)
                .text("[role=alert]"))
        .contains("need by need");

    String second = split(id, HOUSING, "paged").get(HOUSING);
    assertThat(
            staff("navigator")
                .post(
                    "/inbox/" + id + "/need",
                    "need",
                    HOUSING,
                    "outcome",
                    "need-met",
                    "form",
                    second)
                .text("[role=alert]"))
        .contains("still open");
    send("navigator", "/inbox/" + id + "/need", "need", TRANSPORT, "outcome", "declined-by-person");
    assertThat(now(id).state()).isEqualTo(State.IN_PROGRESS);
    end("paged", second, "complete", "need-met");

    Hl7 last = lastToClinic(ref);
    assertThat(last.get("RF1-1.4")).isEqualTo("completed");
    assertThat(last.notes())
        .endsWith(
            "Food insecurity: Need met (Example Pantry)",
            "Housing instability: Need met (Example Paged)",
            "Transportation insecurity: Declined by the person");
    assertThat(Progress.outcomeInWords(now(id))).isEqualTo("Need partly met");
    assertThat(
            Maps.transformValues(
                counted(ref),
                row -> row.get("needs") + " " + row.get("met") + " " + row.get("notMet")))
        .isEqualTo(Map.of(FOOD, "1 1 0", HOUSING, "1 1 0", TRANSPORT, "1 0 1"));
    assertThat(staff("daytime").get("/inbox/reports/needs.csv").body())
        .contains("\"%s\",\"%s\",\"1\",\"1\"".formatted(HOUSING, zipOf(ref)));
  }

  @Test
  void oneOutcomeOfAWholeReferralMeetsNoneOfItsSeveralNeeds() {
    Ref ref = threeNeeds();
    String id = arrived(ref);
    String onward =
        settled(
            ledTo(
                    staff("navigator")
                        .post(
                            "/inbox/" + id + "/pass-on",
                            "offer",
                            offerOf("navigator", "pantry"),
                            "form",
                            id))
                .id());

    WebVisitor.Seen asked =
        staff("pantry").post("/inbox/" + onward + "/complete", "outcome", "need-met", "form", id);
    assertThat(asked.text("#complete .fault")).contains("each of these needs");
    confirm("pantry", asked, "#form-complete");

    assertThat(lastToClinic(ref).text())
        .contains("does not say what came of each need")
        .doesNotContain("Need met");
    assertThat(now(id).state()).isEqualTo(State.ACCEPTED);
    assertThat(counted(ref).values()).hasSize(3).allMatch(row -> row.get("met").asInt() == 0);
  }

  @Test
  void twoPeopleAtOnceMakeOnePartAndTwoEndsCloseTheFirstOnce() {
    Ref ref = fromClinic("navigator").without("DG1").plus("DG1|1||^Food and housing");
    String id = arrived(ref);
    List<Integer> answers =
        Stream.of(staff("navigator"), lead("navigator"))
            .parallel()
            .map(
                person ->
                    person
                        .post(
                            "/inbox/" + id + "/split",
                            "form",
                            UUID.randomUUID().toString(),
                            "offer-" + FOOD,
                            offerOf("navigator", "pantry"))
                        .status())
            .toList();
    assertThat(answers).containsExactlyInAnyOrder(302, 422);

    Map<String, String> parts = split(id, HOUSING, "shelter");
    Map.of(staff("pantry"), FOOD, staff("shelter"), HOUSING).entrySet().parallelStream()
        .forEach(
            each ->
                each.getKey()
                    .follow(
                        each.getKey()
                            .post(
                                "/inbox/" + parts.get(each.getValue()) + "/complete",
                                "outcome",
                                "need-met",
                                "form",
                                id)));

    assertThat(now(id).history()).filteredOn(step -> step.state() == State.COMPLETED).hasSize(1);
    assertThat(Progress.outcomeInWords(now(id))).isEqualTo("Need met");
    assertThat(staff("pantry").get("/inbox/" + parts.get(FOOD)).text("main"))
        .doesNotContainIgnoringCase("hous");
  }

  @Test
  void aGravityReferrerReadsEachNeedsOutcomeOnItsTask() {
    FhirRequest request = FhirRequest.of(Ref.any().number, "navigator", "https://daytime.example");
    request.patient().getNameFirstRep().setGiven(null).addGiven(Ref.any().number);
    request
        .order()
        .addCategory(SdohDomains.category(FOOD))
        .addCategory(SdohDomains.category(HOUSING));
    String number = request.task().getIdentifierFirstRep().getValue();
    GATEWAY.report("daytime", request.message());
    String id = awaitArrival(Ref.numbered(number));
    Map<String, String> parts = split(id, FOOD, "pantry", HOUSING, "shelter");
    end("pantry", parts.get(FOOD), "complete", "need-met");
    end("shelter", parts.get(HOUSING), "complete", "need-partly-met");
    settled(id);

    Task task =
        GATEWAY.awaitTask(
            "daytime", number, found -> found.getStatus() == Task.TaskStatus.COMPLETED);
    assertThat(Iterables.getLast(task.getNote()).getText())
        .contains("Food insecurity: Need met", "Housing instability: Need partly met");
    assertThat(task.getOutput())
        .map(
            output ->
                output.getValue() instanceof Reference link
                    ? Fhir.words(
                        GATEWAY
                            .get("daytime", "/" + link.getReference())
                            .as(Observation.class)
                            .getCode())
                    : ValueWords.PLAIN.of(output.getValue()))
        .containsExactly("Food insecurity", "Housing instability", "Need partly met");
  }

  @Test
  void theNeedsOfAnEarlierReleasesReferralAreWorkedOut(@Autowired NeedBackfill backfill) {
    Ref ref = threeNeeds();
    sql("UPDATE referral SET needs = NULL, postal_code = '' WHERE id = '" + arrived(ref) + "'");
    backfill.proceed();
    assertThat(counted(ref)).containsOnlyKeys(FOOD, HOUSING, TRANSPORT);
  }

  @Test
  void aDuplicateIsWarnedOfAndFlaggedAndOnlyAPersonClosesIt() {
    String family = "Twice" + Ref.any().number;
    String[] her = {"family", family, "record", "", "domain", FOOD};
    String first = settled(made("pantry", her).id());
    WebVisitor.Seen again =
        staff("office")
            .get(staff("office").get("/inbox/sent/" + first).link("a:contains(another need)"));
    assertThat(again.page().select("[name=family]").val()).isEqualTo(family);
    ledTo(
        staff("office")
            .submit(
                again,
                "main form",
                "need",
                "A bed",
                "domain",
                HOUSING,
                "offer",
                offerOf("office", "shelter")));
    assertThat(staff("office").post("/inbox/new", filled("shelter", her)).text("#fault-need"))
        .contains(now(first).placerId().value(), "to Example Pantry");

    Ref other =
        fromClinic("pantry")
            .with("PID-5", family + "^Tess")
            .plus("DG1|2||Z59.41^Food insecurity^I10");
    String second = arrived(other);
    assertThat(allFlags("pantry", "/inbox", second)).contains("may be a duplicate");
    assertThat(allFlags("pantry", "/inbox", first)).doesNotContain("may be a duplicate");
    assertThat(staff("daytime").get("/inbox/sent/" + second).text("#duplicates")).isEmpty();
    staff("pantry")
        .follow(
            staff("pantry")
                .submit(
                    staff("pantry").get("/inbox/" + second),
                    "#duplicates form",
                    "outcome",
                    "duplicate"));

    assertThat(lastToClinic(other).notes().get(0))
        .contains("declined", "Duplicate of an open referral");
    assertThat(now(first).state()).isEqualTo(State.REQUESTED);
    assertThat(counted(other)).isEmpty();
  }
}
