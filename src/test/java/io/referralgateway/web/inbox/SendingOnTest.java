package io.referralgateway.web.inbox;

import static org.assertj.core.api.Assertions.assertThat;

import io.referralgateway.referral.Referral;
import io.referralgateway.support.Hl7;
import io.referralgateway.support.gateway.WebVisitor;
import io.referralgateway.support.sample.Ref;
import java.util.List;
import java.util.function.Function;
import org.junit.jupiter.api.Test;

/** What the next recipient gets, and what becomes of later news of the first referral. */
class SendingOnTest extends AtTheDesks {
  private WebVisitor.Seen preview(String partner, String path, String... fields) {
    return staff(partner).submit(staff(partner).get(path), "main form", plus(fields, "shown", ""));
  }

  private Referral sendAsShown(String partner, WebVisitor.Seen preview) {
    Referral sent =
        ledTo(
            staff(partner)
                .submit(
                    preview,
                    "main form",
                    "shown",
                    preview.page().select("button[name=shown]").val()));
    return now(settled(sent.id()));
  }

  private Referral sendOn(String partner, String path, String recipient) {
    return sendAsShown(partner, preview(partner, path, "offer", offerOf(partner, recipient)));
  }

  private void decline(Referral referral) {
    send(referral.recipient(), "/inbox/" + referral.id() + "/decline", "outcome", "no-capacity");
  }

  @Test
  void theFirstReferrersNotesPassFromOneRecipientOfTheMinimumToAnotherAsShown() {
    String id =
        settled(
            made(
                    "relay",
                    "notes",
                    "Do not phone the home",
                    "interpreter",
                    "yes",
                    "language",
                    "Somali")
                .id());
    int before = DATABASE.count("referral");

    WebVisitor.Seen preview =
        preview("relay", "/inbox/" + id + "/pass-on", "offer", offerOf("relay", "lean-desk"));
    assertThat(preview.text("#preview"))
        .contains("Do not phone the home", "needs an interpreter", "Preventing diabetes");
    WebVisitor.Seen other =
        staff("relay")
            .submit(
                preview,
                "main form",
                "text",
                "Added since",
                "shown",
                preview.page().select("button[name=shown]").val());
    assertThat(other.text("#preview")).contains("Added since");
    assertThat(DATABASE.count("referral")).isEqualTo(before);

    WebVisitor.Seen got = staff("lean-desk").get("/inbox/" + sendAsShown("relay", other).id());
    assertThat(got.page().select(".facts dt").eachText())
        .isEqualTo(other.page().select("#preview .facts dt").eachText());
    assertThat(got.text("main"))
        .contains("Do not phone the home", "needs an interpreter", "Somali", "Added since")
        .doesNotContain("None were sent");
  }

  @Test
  void aDocumentThatStaysBehindIsNamedAndAServiceIsNotAskedOfTheNextAndTheLiveTryIsShown() {
    Referral first =
        ledTo(staff("office").upload("/inbox/new", "attachment", PDF, filled("pantry")));
    String again = "/inbox/sent/" + settled(first.id()) + "/again";
    decline(first);
    WebVisitor.Seen preview = preview("office", again, "offer", offerOf("office", "lean-desk"));
    assertThat(preview.text("#left-behind")).contains("The document \"Attachment\"");
    Referral second = sendAsShown("office", preview);
    decline(second);

    Referral third = sendOn("office", "/inbox/sent/" + second.id() + "/again", "shelter");

    assertThat(staff("shelter").get("/inbox/" + third.id()).text("main"))
        .contains("Food for three")
        .doesNotContain("Preventing diabetes");
    WebVisitor.Seen page = staff("office").get("/inbox/sent/" + first.id());
    assertThat(page.text(".onward")).contains("Example Shelter requested");
    assertThat(page.text("main")).doesNotContain("Refer to another partner");
    assertThat(
            staff("office")
                .post(again, "offer", offerOf("office", "relay"), "form", first.id())
                .text("[role=alert]"))
        .contains("somebody has already sent");
  }

  @Test
  void aChangeAndACancellationStayBeforeThePasserUntilTheyAreDealtWith() {
    Ref ref = fromDesk("relay").with("PID-13", "937-555-0101");
    String id = arrived(ref);
    String base = "/inbox/" + id;
    Referral onward =
        sendAsShown(
            "relay",
            preview(
                "relay",
                base + "/pass-on",
                "offer",
                offerOf("relay", "shelter"),
                "text",
                "Needs a ramp"));
    change(ref.with("PID-13", "937-555-0102"), id);

    String link = staff("relay").get(base).link(".onward a:contains(Pass the change on)");
    assertThat(flags("relay", "/inbox", id)).containsExactly("news to pass on");
    assertThat(staff("relay").get("/inbox/sent/" + onward.id()).text(".notice.bad"))
        .contains("has not been told");
    sendAsShown("relay", preview("relay", link));

    WebVisitor.Seen got = staff("shelter").get("/inbox/" + onward.id());
    assertThat(got.text("#unseen")).contains("now 937-555-0102");
    assertThat(got.text(".facts"))
        .containsOnlyOnce("Needs a ramp")
        .containsOnlyOnce("Passed on by");
    assertThat(flags("relay", "/inbox", id)).isEmpty();

    GATEWAY.refer(ref.as("I14"));
    WebVisitor.Seen cancelled = send("relay", "/inbox/" + settled(id) + "/cancel");
    assertThat(cancelled.link(".onward a:contains(Cancel it there too)")).contains(onward.id());
    assertThat(staff("relay").get("/inbox").page().select("tbody a").eachAttr("href"))
        .contains(base);
    staff("relay").submit(cancelled, ".onward form");
    assertThat(flags("relay", "/inbox", id)).isEmpty();
  }

  @Test
  void theFirstReferrerLearnsOfASecondTryItsOutcomeAndALaterCorrection() {
    Ref ref = fromDesk("relay");
    Referral declined = sendOn("relay", "/inbox/" + arrived(ref) + "/pass-on", "lean-desk");
    decline(declined);
    String id = sendOn("relay", "/inbox/sent/" + declined.id() + "/again", "shelter").id();
    staff("shelter").upload("/inbox/" + id + "/complete", "report", PDF);
    staff("shelter")
        .submit(staff("shelter").get("/inbox/" + id), "#correct form", "withdraw", "yes");

    List<Hl7> told = CLINIC.awaitMessages(ref.number, 5);
    assertThat(told.get(2).text()).contains("Passed on to Example Shelter");
    assertThat(told.get(3).get("RF1-1.4")).isEqualTo("completed");
    assertThat(told.get(4).text()).contains("From Example Shelter", "Withdrawn");
  }

  @Test
  void aReportCountsWhatWasSentApartFromWhatWasReceived() {
    Function<String, String> rows =
        side -> staff("relay").get("/inbox/reports?side=" + side).text("#by-recipient tbody th");
    sendOn("relay", "/inbox/" + arrived(fromDesk("relay")) + "/pass-on", "shelter");

    assertThat(rows.apply("")).isEqualTo("Example Relay");
    assertThat(rows.apply("sent")).contains("Example Shelter").doesNotContain("Example Relay");
  }
}
