package io.referralgateway.web.inbox;

import static org.assertj.core.api.Assertions.assertThat;

import com.google.errorprone.annotations.CanIgnoreReturnValue;
import io.referralgateway.channel.inbox.Offer;
import io.referralgateway.referral.Referral;
import io.referralgateway.store.delivery.Delivery;
import io.referralgateway.support.Waiting;
import io.referralgateway.support.gateway.GatewayWithAccounts;
import io.referralgateway.support.gateway.WebVisitor;
import io.referralgateway.support.sample.Ref;
import java.time.LocalDate;
import java.time.ZoneId;
import java.util.List;
import java.util.UUID;
import java.util.stream.Stream;

/** What staff do on the inbox's pages, for the tests of both desks. */
abstract class AtTheDesks extends GatewayWithAccounts {
  protected static final String PDF = "%PDF-1.4 a letter";
  protected final String today =
      LocalDate.now(ZoneId.of("America/Chicago")).minusDays(1).toString();

  /** Sends a form that has to be taken, and gives the page that follows. */
  @CanIgnoreReturnValue
  protected WebVisitor.Seen send(String partner, String path, String... fields) {
    return staff(partner)
        .follow(staff(partner).post(path, plus(fields, "form", UUID.randomUUID().toString())));
  }

  /** Of two fields with one name, the first counts. */
  protected static String[] plus(String[] fields, String... more) {
    return Stream.concat(Stream.of(fields), Stream.of(more)).toArray(String[]::new);
  }

  /** The first offer of that recipient. */
  protected String offerOf(String referrer, String recipient) {
    return Offer.to(setup.directory().byId(referrer).orElseThrow(), setup.directory()).stream()
        .filter(offer -> offer.recipient().id().equals(recipient))
        .findFirst()
        .orElseThrow()
        .key();
  }

  protected String[] filled(String recipient, String... fields) {
    return plus(
        fields,
        "given",
        "Tess",
        "family",
        Ref.SURNAME,
        "born",
        "1968-02-29",
        "record",
        "MRN-" + Ref.any().number,
        "sex",
        "female",
        "phone",
        "937-555-0199",
        "street",
        "5 Example Street",
        "city",
        "Dayton",
        "state",
        "OH",
        "postal-code",
        "45402",
        "language",
        "spanish",
        "need",
        "Food for three | weekly & <b>soon</b>",
        "offer",
        offerOf("office", recipient),
        "form",
        UUID.randomUUID().toString());
  }

  /** The office refers with the form. */
  protected Referral made(String recipient, String... fields) {
    return ledTo(staff("office").post("/inbox/new", filled(recipient, fields)));
  }

  protected Referral ledTo(WebVisitor.Seen answer) {
    assertThat(answer.status()).as(answer.text("[role=alert]")).isEqualTo(302);
    return now(answer.header("Location").replace("/inbox/sent/", ""));
  }

  protected Referral now(String id) {
    return referrals.byId(id).orElseThrow();
  }

  /** Waits until each of its steps has reached the other side. */
  @CanIgnoreReturnValue
  protected String settled(String id) {
    Waiting.until(
        () -> deliveries.ofReferral(id),
        all ->
            all.stream()
                .filter(each -> each.kind() == Delivery.Kind.CONTENT)
                .noneMatch(
                    each ->
                        each.status() == Delivery.Status.PENDING
                            || each.status() == Delivery.Status.UNKNOWN));
    assertThat(deliveries.ofReferral(id))
        .filteredOn(each -> each.kind() == Delivery.Kind.CONTENT)
        .allSatisfy(
            each ->
                assertThat(each.status()).as(each.reason()).isEqualTo(Delivery.Status.DELIVERED));
    return id;
  }

  /** Without that of a duplicate, which other tests' referrals of the same person can cause. */
  protected List<String> flags(String partner, String list, String id) {
    return allFlags(partner, list, id).stream()
        .filter(flag -> !flag.equals("may be a duplicate"))
        .toList();
  }

  /** The flags on a referral's line in a list. */
  protected List<String> allFlags(String partner, String list, String id) {
    return staff(partner).get(list + "?q=" + id).page().select("tbody .flag").eachText();
  }

  protected List<String> audited(String id) {
    return operator().get("/console/audit?referral=" + id).page().select("tbody tr").eachText();
  }

  /** Sends a form again that has asked whether it is right. */
  @CanIgnoreReturnValue
  protected WebVisitor.Seen confirm(String partner, WebVisitor.Seen asked, String form) {
    return staff(partner)
        .follow(
            staff(partner).submit(asked, form, "sure", asked.page().select("[name=sure]").val()));
  }

  protected void change(Ref ref, String id) {
    GATEWAY.refer(ref.as("I13").with("MSH-10", UUID.randomUUID().toString().substring(0, 12)));
    settled(id);
  }

  /** Refers, has the partner accept, and gives the referral's id. */
  protected String seen(Ref ref, String partner) {
    String id = arrived(ref);
    send(partner, "/inbox/" + id + "/accept");
    return id;
  }

  /** The name of a measure's field. */
  protected String field(String partner, String id, String label) {
    return staff(partner)
        .get("/inbox/" + id)
        .page()
        .select("#measures label:has(span:matchesOwn(^" + label + ")) [name]")
        .attr("name");
  }
}
