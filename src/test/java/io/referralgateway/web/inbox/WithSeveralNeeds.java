package io.referralgateway.web.inbox;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import com.google.common.base.Splitter;
import com.google.common.collect.Iterables;
import com.google.common.collect.Maps;
import com.google.errorprone.annotations.CanIgnoreReturnValue;
import io.referralgateway.store.security.AccountStore;
import io.referralgateway.support.Hl7;
import io.referralgateway.support.Waiting;
import io.referralgateway.support.gateway.WebVisitor;
import io.referralgateway.support.peer.FhirPeer;
import io.referralgateway.support.sample.Ref;
import java.net.URLDecoder;
import java.util.List;
import java.util.Map;
import java.util.regex.Pattern;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import org.apache.commons.lang3.StringUtils;
import org.hl7.fhir.r4.model.Basic;
import tools.jackson.databind.JsonNode;

/** A clinic at which it is noon, a hub, and patients who have several needs. */
abstract class WithSeveralNeeds extends AtTheDesks {

  protected static final String FOOD = "food-insecurity";
  protected static final String HOUSING = "housing-instability";
  protected static final String TRANSPORT = "transportation-insecurity";
  protected static final String BY_TEXT = "OBX|9|ST|NOTIFY||text||||||F";

  static {
    RECIPIENT.at("/texts", FhirPeer.answers(201, new Basic()));
  }

  /** Her state is not known, so her time is the clinic's. */
  protected static Ref fromClinic(String recipient) {
    Ref ref = Ref.to(recipient);
    return ref.with("MSH-4", "DAYTIME")
        .with("PID-11", "5 Example Street^^Dayton^^" + zipOf(ref))
        .with("PID-13", phoneOf(ref));
  }

  protected static Ref threeNeeds() {
    return fromClinic("navigator")
        .plus(
            "DG1|2||Z59.41^Food insecurity^I10",
            "DG1|3||Z59.811^Housing instability with risk of eviction^I10",
            "DG1|4||Z59.82^Transportation insecurity^I10");
  }

  protected static String zipOf(Ref ref) {
    return StringUtils.leftPad(ref.number.substring(1), 5, '0');
  }

  protected static String phoneOf(Ref ref) {
    return "9375" + StringUtils.leftPad(ref.number.substring(1), 6, '0');
  }

  protected static List<Map<String, String>> textsTo(Ref ref) {
    return RECIPIENT.receivedAt("/texts").stream()
        .<Map<String, String>>map(
            call ->
                Maps.transformValues(
                    Splitter.on('&').withKeyValueSeparator('=').split(call.body()),
                    value -> URLDecoder.decode(value, UTF_8)))
        .filter(text -> text.get("To").equals("+1" + phoneOf(ref)))
        .toList();
  }

  /** The path of the link in her nth text. */
  protected static String awaitLink(Ref ref, int nth) {
    return linkIn(
        Waiting.until(() -> textsTo(ref), texts -> texts.size() >= nth).get(nth - 1).get("Body"));
  }

  protected static String linkIn(String notice) {
    return Pattern.compile("/p/\\w+").matcher(notice).results().findFirst().orElseThrow().group();
  }

  /** Previews the form of a split or a screening, and sends it as shown. */
  @CanIgnoreReturnValue
  protected WebVisitor.Seen sendNeeds(String partner, String path, String... fields) {
    WebVisitor.Seen preview = previewNeeds(partner, path, fields);
    assertThat(preview.text("#preview")).as(preview.text("[role=alert]")).isNotEmpty();
    return staff(partner)
        .follow(
            staff(partner)
                .submit(
                    preview,
                    "#needs-form",
                    "shown",
                    preview.page().select("button[name=shown]").val()));
  }

  protected WebVisitor.Seen previewNeeds(String partner, String path, String... fields) {
    return staff(partner)
        .submit(staff(partner).get(path), "#needs-form", plus(fields, "shown", ""));
  }

  /** The needs and the recipients come by turns. It gives the ids of the parts by their needs. */
  @CanIgnoreReturnValue
  protected Map<String, String> split(String id, String... choices) {
    sendNeeds(
        "navigator",
        "/inbox/" + id + "/split",
        IntStream.range(0, choices.length)
            .mapToObj(
                at -> at % 2 == 0 ? "offer-" + choices[at] : offerOf("navigator", choices[at]))
            .toArray(String[]::new));
    return partsOf(id);
  }

  protected Map<String, String> partsOf(String id) {
    return Map.copyOf(
        Maps.transformValues(referrals.standings(now(id)).parts(), part -> settled(part.id())));
  }

  protected Hl7 lastToClinic(Ref ref) {
    settled(referral(ref).id());
    return Iterables.getLast(CLINIC.received(ref.number));
  }

  /** The report's rows for her ZIP code, by their needs. */
  protected Map<String, JsonNode> counted(Ref ref) {
    return script(AccountStore.Role.OPERATOR)
        .get("/api/reports/needs")
        .json()
        .get("rows")
        .valueStream()
        .filter(row -> row.get("postalCode").asString().equals(zipOf(ref)))
        .collect(Collectors.toMap(row -> row.get("need").asString(), row -> row));
  }
}
