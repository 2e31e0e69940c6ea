package io.referralgateway.security;

import static org.assertj.core.api.Assertions.assertThat;

import com.google.common.base.Splitter;
import com.google.common.collect.ImmutableMap;
import io.referralgateway.channel.inbox.Offer;
import io.referralgateway.partner.PartnerListings;
import io.referralgateway.partner.listing.ListedOrganization;
import io.referralgateway.referral.Digest;
import io.referralgateway.store.TimeSpan;
import io.referralgateway.store.security.AccountStore.Role;
import io.referralgateway.support.gateway.GatewayWithAccounts;
import io.referralgateway.support.gateway.WebVisitor;
import io.referralgateway.support.sample.Order360x;
import io.referralgateway.support.sample.Ref;
import java.util.Base64;
import java.util.List;
import java.util.Map;
import java.util.Set;
import org.apache.commons.lang3.StringUtils;
import org.assertj.core.api.SoftAssertions;
import org.junit.jupiter.api.Test;
import org.springframework.beans.factory.annotation.Autowired;
import org.springframework.beans.factory.annotation.Qualifier;
import org.springframework.web.bind.annotation.RequestMethod;
import org.springframework.web.servlet.mvc.method.annotation.RequestMappingHandlerMapping;

/**
 * Crosses every page and endpoint with every kind of caller. A route that is not in the table fails
 * the test.
 */
class RolesTest extends GatewayWithAccounts {
  private static final String PEOPLE = "admin operator STAFF";
  private static final String STAFF = "staff lead sender other-staff";
  private static final String CONSOLE = "admin operator";
  private static final String SCRIPTS = "admin-token operator-token";
  private static final String ANYBODY =
      "nobody " + PEOPLE + " " + SCRIPTS + " partner other-partner JSON";

  /** The route as Spring has it, a request for it, and who gets through. */
  private static final String TABLE =
      """
      GET /login | /login | ANYBODY
      GET / | / | PEOPLE
      GET /account | /account | PEOPLE
      POST /account | /account?current=x&password=y&again=z | PEOPLE
      GET /error | /error |
      GET /console | /console | CONSOLE
      POST /console/partners/{id}/{action} | /console/partners/pantry/resume | admin
      GET /console/partners/{id} | /console/partners/pantry | CONSOLE
      POST /console/partners/{id}/test | /console/partners/pantry/test | admin
      POST /console/deliveries/{id}/resend | /console/deliveries/DELIVERY/resend | admin
      GET /console/messages/{id}/referral | /console/messages/UNREAD/referral | admin
      POST /console/messages/{id}/referral | /console/messages/UNREAD/referral?from=ehr | admin
      POST /api/partners/{id}/test | /api/partners/pantry/test | admin-token
      POST /api/deliveries/{id}/resend | /api/deliveries/DELIVERY/resend | admin-token
      GET /api/openapi.json | /api/openapi.json | nobody PEOPLE SCRIPTS
      GET /console/referrals | /console/referrals | CONSOLE
      GET /console/referrals/{id} | /console/referrals/REFERRAL | CONSOLE
      GET /console/referrals/{id}/documents/{key} | /console/referrals/REFERRAL/documents/KEY | CONSOLE
      GET /console/messages | /console/messages | CONSOLE
      GET /console/messages/{id} | /console/messages/MESSAGE | CONSOLE
      GET /console/messages/{id}/content | /console/messages/MESSAGE/content | CONSOLE
      GET /console/messages/{id}/files/{index} | /console/messages/MESSAGE/files/0 | CONSOLE
      GET /console/deliveries/{id}/content | /console/deliveries/DELIVERY/content | CONSOLE
      GET /console/deliveries/{id}/findings | /console/deliveries/BUNDLE/findings | CONSOLE
      GET /console/held | /console/held | CONSOLE
      POST /console/held | /console/held?action=retry | admin
      GET /console/workbench | /console/workbench | CONSOLE
      POST /console/workbench | /console/workbench?to=centre | CONSOLE
      GET /console/audit | /console/audit | CONSOLE
      GET /console/audit.csv | /console/audit.csv?patient=HER | CONSOLE
      GET /console/patients | /console/patients?q=tess | CONSOLE
      GET /console/patients/{id} | /console/patients/HER | CONSOLE
      GET /console/patients/{id}/disclosures | /console/patients/HER/disclosures | CONSOLE
      GET /console/patients/{id}/disclosures.csv | /console/patients/HER/disclosures.csv | CONSOLE
      GET /console/patients/{id}/export | /console/patients/HER/export | admin
      GET /console/patients/{id}/erase | /console/patients/HER/erase | admin
      POST /console/patients/{id}/erase | /console/patients/HER/erase | admin
      POST /console/patients/{id}/withdraw-consent | /console/patients/HER/withdraw-consent | admin
      POST /console/patients/{id}/links | /console/patients/HER/links | admin
      GET /api/patients | /api/patients?search=tess | admin-token
      GET /api/patients/{id}/disclosures | /api/patients/HER/disclosures | admin-token
      GET /api/patients/{id}/export | /api/patients/HER/export | admin-token
      POST /api/patients/{id}/withdraw-consent | /api/patients/HOSTED/withdraw-consent | admin-token
      POST /api/patients/{id}/erase | /api/patients/HER/erase | admin-token
      GET /inbox/patients/{id} | /inbox/patients/REFERRAL | staff lead sender
      POST /inbox/patients/{id} | /inbox/patients/REFERRAL | sender
      GET /forgot | /forgot | ANYBODY
      POST /forgot | /forgot?name=nobody | ANYBODY
      GET /welcome | /welcome?token=none | ANYBODY
      POST /welcome | /welcome?token=none | ANYBODY
      GET /account/code | /account/code | PEOPLE
      GET /console/people | /console/people | CONSOLE
      POST /console/people | /console/people?action=invite | admin
      GET /console/reports | /console/reports | CONSOLE
      GET /console/reports/referrals.csv | /console/reports/referrals.csv | CONSOLE
      GET /inbox | /inbox?tray=all | STAFF
      GET /inbox/export.csv | /inbox/export.csv?tray=all | STAFF
      GET /inbox/{id} | /inbox/REFERRAL | staff lead
      GET /inbox/{id}/print | /inbox/REFERRAL/print | staff lead
      GET /inbox/{id}/documents/{key} | /inbox/REFERRAL/documents/KEY | staff lead
      POST /inbox/{id}/{name} | /inbox/REFERRAL/decline | staff lead
      POST /inbox/{id}/owner | /inbox/REFERRAL/owner | staff lead
      GET /inbox/{id}/pass-on | /inbox/RELAYED/pass-on | other-staff
      POST /inbox/{id}/pass-on | /inbox/RELAYED/pass-on | other-staff
      GET /inbox/{id}/pass-on/{onward} | /inbox/RELAYED/pass-on/ONWARD | other-staff
      POST /inbox/{id}/pass-on/{onward} | /inbox/RELAYED/pass-on/ONWARD | other-staff
      POST /inbox/{id}/pass-on/{onward}/leave | /inbox/RELAYED/pass-on/ONWARD/leave?step=1 | other-staff
      GET /inbox/{id}/split | /inbox/RELAYED/split | other-staff
      POST /inbox/{id}/split | /inbox/RELAYED/split | other-staff
      GET /inbox/{id}/handout | /inbox/REFERRAL/handout | staff lead
      GET /inbox/sent/{id}/handout | /inbox/sent/REFERRAL/handout | sender
      POST /inbox/{id}/stop-notices | /inbox/REFERRAL/stop-notices | staff lead
      POST /inbox/sent/{id}/stop-notices | /inbox/sent/REFERRAL/stop-notices | sender
      GET /inbox/screenings | /inbox/screenings | STAFF
      GET /inbox/screenings/{id} | /inbox/screenings/SCREENED | other-staff
      POST /inbox/screenings/{id} | /inbox/screenings/SCREENED | other-staff
      GET /p/{token} | /p/LINK | ANYBODY
      POST /p/{token} | /p/LINK | ANYBODY
      GET - | /p/guessed |
      POST /p/replies | /p/replies?From=1&secret=guessed |
      GET /inbox/reports/needs.csv | /inbox/reports/needs.csv | STAFF
      GET /console/reports/needs.csv | /console/reports/needs.csv | CONSOLE
      GET /api/reports/needs | /api/reports/needs | SCRIPTS
      POST /account/drafts | /account/drafts | PEOPLE
      GET /inbox/sent | /inbox/sent?tray=all | STAFF
      GET /inbox/sent/export.csv | /inbox/sent/export.csv?tray=all | STAFF
      GET /inbox/sent/{id} | /inbox/sent/REFERRAL | sender
      GET /inbox/sent/{id}/print | /inbox/sent/REFERRAL/print | sender
      GET /inbox/sent/{id}/documents/{key} | /inbox/sent/REFERRAL/documents/KEY | sender
      POST /inbox/sent/{id}/{name} | /inbox/sent/REFERRAL/cancel | sender
      POST /inbox/sent/{id}/owner | /inbox/sent/REFERRAL/owner | sender
      GET /inbox/sent/{id}/again | /inbox/sent/REFERRAL/again | sender
      POST /inbox/sent/{id}/again | /inbox/sent/REFERRAL/again | sender
      GET /inbox/sent/{id}/change | /inbox/sent/TYPED/change | sender
      POST /inbox/sent/{id}/change | /inbox/sent/TYPED/change | sender
      GET /inbox/new | /inbox/new | sender other-staff
      POST /inbox/new | /inbox/new | sender other-staff
      GET /inbox/capacity | /inbox/capacity | STAFF
      POST /inbox/capacity | /inbox/capacity | STAFF
      GET /inbox/reports | /inbox/reports | STAFF
      GET /inbox/reports/referrals.csv | /inbox/reports/referrals.csv | STAFF
      GET /inbox/people | /inbox/people | lead
      POST /inbox/people | /inbox/people?action=invite | lead
      POST /account/code | /account/code?password=PASSWORD | PEOPLE
      GET /api/reports/referrals | /api/reports/referrals | SCRIPTS
      GET /api/held | /api/held | SCRIPTS
      POST /api/held/{name} | /api/held/retry | admin-token
      GET /api/partners | /api/partners | SCRIPTS
      POST /api/partners/{id}/{action} | /api/partners/pantry/resume | admin-token
      GET /console/directory | /console/directory | CONSOLE
      POST /console/directory | /console/directory | admin
      GET /console/directory/import | /console/directory/import | CONSOLE
      POST /console/directory/import | /console/directory/import | admin
      GET /console/directory/{organization} | /console/directory/LISTED | CONSOLE
      POST /console/directory/{organization} | /console/directory/LISTED | admin
      GET /console/directory/{organization}/{kind}/{id} | /console/directory/LISTED/service/OFFERED | CONSOLE
      POST /console/directory/{organization}/{kind}/{id} | /console/directory/LISTED/service/OFFERED | admin
      GET /inbox/listing | /inbox/listing | lead
      POST /inbox/listing | /inbox/listing | lead
      GET /inbox/listing/{kind}/{id} | /inbox/listing/service/OFFERED | lead
      POST /inbox/listing/{kind}/{id} | /inbox/listing/service/OFFERED | lead
      GET /inbox/directory | /inbox/directory?search=example | STAFF
      GET /inbox/directory/{id} | /inbox/directory/OFFERED | STAFF
      POST /inbox/directory/{id} | /inbox/directory/OFFERED | STAFF
      GET /inbox/directory/{id}/handout | /inbox/directory/OFFERED/handout | STAFF
      GET /hsds/services | /hsds/services | partner other-partner JSON
      GET /hsds/services/{id} | /hsds/services/OFFERED | partner other-partner JSON
      GET /hsds/organizations | /hsds/organizations | partner other-partner JSON
      GET /hsds/organizations/{id} | /hsds/organizations/LISTED | partner other-partner JSON
      GET /hsds/taxonomy_terms | /hsds/taxonomy_terms | partner other-partner JSON
      GET /inbox/upload | /inbox/upload | STAFF
      POST /inbox/upload | /inbox/upload | STAFF
      GET /inbox/upload/answers.csv | /inbox/upload/answers.csv | lead
      GET /inbox/upload/template.csv | /inbox/upload/template.csv | STAFF
      GET /inbox/upload/template.xlsx | /inbox/upload/template.xlsx | STAFF
      GET /inbox/status.csv | /inbox/status.csv | STAFF
      GET /inbox/sent/status.csv | /inbox/sent/status.csv | STAFF
      GET /v1/openapi.json | /v1/openapi.json | nobody PEOPLE partner other-partner JSON
      GET /v1/referrals | /v1/referrals?limit=1 | JSON
      POST /v1/referrals | /v1/referrals | JSON
      GET /v1/referrals/{id} | /v1/referrals/HOOKED | json-partner
      GET /v1/referrals/{id}/files/{key} | /v1/referrals/HOOKED/files/KEY | json-partner
      POST /v1/referrals/{id}/events | /v1/referrals/HOOKED/events | json-partner
      POST /hl7v2 | /hl7v2 | partner other-partner JSON
      POST /xdr | /xdr | partner other-partner JSON
      POST /routes/{name} | /routes/envelope | partner other-partner JSON
      GET - | /fhir/Task/TASK | partner
      GET - | /fhir/Task?_count=500 | partner other-partner JSON
      GET - | /actuator/prometheus | SCRIPTS
      GET - | /actuator/health | SCRIPTS
      GET - | /actuator/health/partners | SCRIPTS
      GET - | /actuator/health/liveness | nobody PEOPLE SCRIPTS
      GET - | /actuator/env |
      GET - | /assets/base.css | ANYBODY
      GET - | /assets/../layout.html |
      """;

  @Autowired
  @Qualifier("requestMappingHandlerMapping")
  private RequestMappingHandlerMapping routes;

  private static List<List<String>> rows() {
    return TABLE
        .replace("ANYBODY", ANYBODY)
        .replace("PEOPLE", PEOPLE)
        .replace("STAFF", STAFF)
        .replace("CONSOLE", CONSOLE)
        .replace("SCRIPTS", SCRIPTS)
        .replace("JSON", "json-partner other-json-partner")
        .lines()
        .map(Splitter.on('|').trimResults()::splitToList)
        .toList();
  }

  @Test
  void theTableHasEveryRoute() {
    assertThat(
            routes.getHandlerMethods().keySet().stream()
                .flatMap(
                    route ->
                        route.getPatternValues().stream()
                            .map(
                                path ->
                                    route.getMethodsCondition().getMethods().stream()
                                            .findFirst()
                                            .orElse(RequestMethod.GET)
                                        + " "
                                        + path.replaceAll(
                                            ":(pause\\|resume|note\\|cancel\\|consent|\\\\d\\{1,5}|\\[0-9a-f-]\\{36}|organization\\|service\\|location)",
                                            ""))))
        .containsExactlyInAnyOrderElementsOf(
            rows().stream().map(row -> row.get(0)).filter(route -> !route.endsWith("-")).toList());
  }

  @Test
  void eachCallerGetsOnlyWhatIsTheirs() {
    Order360x order = Order360x.any();
    DIRECT.ehr.deliver(
        Order360x.file("order.hl7", order.omg().replace("|ORDERS|||", "|ORDERS||pantry|")),
        Order360x.PDF);
    String id = awaitArrival(order.ref());
    Ref hosted = Ref.to("studio");
    GATEWAY.refer(hosted);
    String task = GATEWAY.awaitTask("studio", hosted.number).getIdPart();
    String unread =
        messageSearch
            .find(DIRECT.ehr.deliver(Order360x.PDF), "", "", TimeSpan.ALWAYS, "", 1)
            .rows()
            .get(0)
            .id();
    String relayed = arrived(fromDesk("relay"));
    String onward =
        staff("relay")
            .post(
                "/inbox/" + relayed + "/pass-on",
                "form",
                relayed,
                "offer",
                new Offer(setup.directory().byId("shelter").orElseThrow(), null, null).key())
            .header("Location")
            .replace("/inbox/sent/", "");
    String typed =
        staff("ehr")
            .post(
                "/inbox/new",
                "given",
                "Tess",
                "family",
                Ref.SURNAME,
                "born",
                "1971-03-04",
                "need",
                "Food",
                "record",
                id,
                "form",
                id,
                "offer",
                new Offer(setup.directory().byId("pantry").orElseThrow(), null, null).key())
            .header("Location")
            .replace("/inbox/sent/", "");
    String hooked =
        arrived(
            fromDesk("hooked")
                .plus(
                    "OBX|1|ED|11488-4^Letter^LN||^application^pdf^Base64^"
                        + Base64.getEncoder().encodeToString(Order360x.PDF.bytes())
                        + "||||||F"));
    lead("pantry").uploadNamed("status.csv", "/inbox/upload", "file", "Referral id,State");
    GATEWAY.refer(
        Ref.to("")
            .with("MSH-4", "NIGHTTIME")
            .with("MSH-9", "ORU^R01")
            .without("RF1")
            .plus("OBR|1|||96777-8", "OBX|1|CWE|88122-7^^LN||LA6729-3^^LN||||||F"));
    String screened =
        StringUtils.substringAfterLast(
            staff("relay").get("/inbox/screenings").link("tbody a"), '/');
    sql(
        "INSERT INTO patient_notice VALUES ('%s', '%1$s', 'NEWS', NULL, NULL, '', '%s', %d, 0)"
            .formatted(id, Digest.of(id), Long.MAX_VALUE));
    ListedOrganization listed = PartnerListings.of(setup.directory().byId("pantry").orElseThrow());
    Map<String, WebVisitor> callers =
        ImmutableMap.<String, WebVisitor>builder()
            .put("lead", lead("pantry"))
            .put("sender", staff("ehr"))
            .put("json-partner", new WebVisitor(GATEWAY).bearing("hooked-secret-token-0123456789"))
            .put(
                "other-json-partner",
                new WebVisitor(GATEWAY).bearing("fetching-secret-token-0123456789"))
            .putAll(
                Map.of(
                    "nobody",
                    new WebVisitor(GATEWAY),
                    "admin",
                    admin(),
                    "operator",
                    operator(),
                    "staff",
                    staff("pantry"),
                    "other-staff",
                    staff("relay"),
                    "admin-token",
                    script(Role.ADMINISTRATOR),
                    "operator-token",
                    script(Role.OPERATOR),
                    "partner",
                    new WebVisitor(GATEWAY).bearing("studio-secret-token-0123456789"),
                    "other-partner",
                    new WebVisitor(GATEWAY).bearing("gym-secret-token-0123456789")))
            .buildOrThrow();

    SoftAssertions.assertSoftly(
        softly ->
            rows()
                .forEach(
                    row ->
                        callers.forEach(
                            (name, caller) -> {
                              String path =
                                  row.get(1)
                                      .replace("REFERRAL", id)
                                      .replace("RELAYED", relayed)
                                      .replace("SCREENED", screened)
                                      .replace("LINK", id)
                                      .replace("HOOKED", hooked)
                                      .replace(
                                          "HER", referrals.patients().ofReferral(id).orElseThrow())
                                      .replace(
                                          "HOSTED",
                                          referrals.patients().ofReferral(task).orElseThrow())
                                      .replace("ONWARD", onward)
                                      .replace("UNREAD", unread)
                                      .replace("TYPED", typed)
                                      .replace("PASSWORD", WebVisitor.PASSWORD)
                                      .replace("KEY", Digest.of(Order360x.PDF.bytes()))
                                      .replace("MESSAGE", messageSearch.ofReferral(id).get(0).id())
                                      .replace("DELIVERY", deliveries(order.ref()).get(0).id())
                                      .replace("BUNDLE", deliveries(hosted).get(0).id())
                                      .replace("LISTED", listed.id())
                                      .replace("OFFERED", listed.services().get(0).id())
                                      .replace("TASK", task);
                              WebVisitor.Seen seen =
                                  row.get(0).startsWith("GET")
                                      ? caller.get(path)
                                      : path.matches("/(api|v1).*")
                                          ? caller.json(
                                              path, "{\"ids\": [\"none\"], \"reason\": \"A test\"}")
                                          : caller.post(path);
                              boolean stopped =
                                  // SOAP has 400 for the fault that an empty request gets.
                                  (Set.of(400, 401, 403, 404).contains(seen.status())
                                          && !seen.header("Content-Type").contains("soap"))
                                      || seen.header("Location").endsWith("/login");
                              boolean allowed =
                                  Splitter.on(' ').splitToList(row.get(2)).contains(name);
                              softly
                                  .assertThat(seen.status())
                                  .as("%s for %s", row, name)
                                  .isLessThan(500);
                              softly
                                  .assertThat(!stopped)
                                  .as("%s for %s gave %d", row, name, seen.status())
                                  .isEqualTo(allowed);
                              if (!allowed || name.startsWith("other")) {
                                softly
                                    .assertThat(seen.body())
                                    .as("%s for %s", row, name)
                                    .doesNotContainPattern(
                                        "\\b(" + order.ref().number + "|" + hosted.number + ")\\b");
                              }
                            })));
    assertThat(referral(order.ref()).history()).hasSize(1);
  }

  @Test
  void aFormWithoutItsTokenChangesNothing() {
    Ref ref = fromDesk("pantry");
    String id = arrived(ref);
    assertThat(
            staff("pantry")
                .postAsIs("/inbox/" + id + "/accept", "application/x-www-form-urlencoded", "text=x")
                .status())
        .isEqualTo(403);
    assertThat(admin().postAsIs("/console/partners/pantry/pause", "text/plain", "").status())
        .isEqualTo(403);
    assertThat(referral(ref).history()).hasSize(1);
  }
}
