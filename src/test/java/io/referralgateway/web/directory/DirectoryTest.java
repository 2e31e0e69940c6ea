package io.referralgateway.web.directory;

import static org.assertj.core.api.Assertions.assertThat;

import com.google.errorprone.annotations.CanIgnoreReturnValue;
import io.referralgateway.support.Resources;
import io.referralgateway.support.gateway.WebVisitor;
import java.util.List;
import java.util.function.Function;
import java.util.stream.IntStream;
import org.hl7.fhir.r4.model.Bundle;
import org.hl7.fhir.r4.model.HealthcareService;
import org.hl7.fhir.r4.model.Location;
import org.hl7.fhir.r4.model.Organization;
import org.junit.jupiter.api.Test;
import tools.jackson.databind.json.JsonMapper;

class DirectoryTest extends InTheDirectory {

  private WebVisitor.Seen api(String path) {
    return new WebVisitor(GATEWAY).bearing("county-secret-token-0123456789").get("/hsds/" + path);
  }

  private List<String> found(String query) {
    return JsonMapper.shared()
        .readTree(api("services?search=" + mark + "&" + query).body())
        .get("contents")
        .valueStream()
        .map(each -> each.get("name").asString().replace(mark, "#"))
        .toList();
  }

  @CanIgnoreReturnValue
  private WebVisitor.Seen edit(String organization, String service, String... fields) {
    WebVisitor lead = lead(id(organization));
    return lead.submit(
        lead.get("/inbox/listing/service/" + serviceId(organization, service)),
        "main form",
        fields);
  }

  @Test
  void programsSearchByHsdsAndFhir() {
    imported(LIST);
    assertThat(found("need=food-insecurity&postal_code=04401-1234")).containsExactly("Meals #");
    assertThat(found("postal_code=04402&age=9")).containsExactly("Rides <b>#</b>");
    assertThat(found("language=Spanish")).containsExactly("Night beds #");
    assertThat(found("per_page=3&page=2")).containsExactly("Rides <b>#</b>");
    assertThat(found("modified_after=2999-01-01")).isEmpty();
    assertThat(api("services?need=fod").body()).contains("need: give a Gravity domain");
    assertThat(api("services?zip=04401").status()).isEqualTo(400);

    Bundle bundle =
        GATEWAY
            .get(
                "studio",
                "/HealthcareService?name=night%20beds%20"
                    + mark
                    + "&service-category=homelessness&_include=HealthcareService:organization&_include=HealthcareService:location")
            .as(Bundle.class);
    assertThat(Resources.one(bundle, HealthcareService.class).getTelecom()).isEmpty();
    assertThat(Resources.one(bundle, Organization.class).getName()).isEqualTo(own("Harbour #"));
    assertThat(
            GATEWAY
                .get("studio", "/Location/" + Resources.one(bundle, Location.class).getIdPart())
                .body())
        .contains("2 Example Way");
  }

  @Test
  void aSecondImportKeepsEditsAndAdmissionsAndRetiresOnlyItsOwn() {
    assertThat(imported(LIST)).contains("7 added, 0 changed, 0 retired");
    assertThat(imported(LIST)).contains("0 added, 0 changed, 0 retired");
    assertThat(
            directory(
                    "import",
                    list("Organization,Service\nOther #,Advice #\n"),
                    "--source",
                    "other " + mark)
                .status())
        .isZero();
    admit("Harbour #");
    assertThat(edit("Harbour #", "Night beds #", "hours", "All night").status()).isEqualTo(302);

    assertThat(
            directory(
                    "import",
                    list(LIST.replace("Evenings", "Never").replace("04402,Somali", "4402,Somali")))
                .err())
        .contains(".csv:4, column ZIP codes", "Nothing was imported");
    assertThat(imported(LIST.replace("Spanish,18", "Spanish,21").replaceAll("Riders.*\n", "")))
        .contains(
            "Changed: Harbour #, service Night beds #: Minimum age",
            "Night beds # was edited here, and the source differs in: Hours",
            "Retired: Riders #\n");
    assertThat(api("services/" + serviceId("Harbour #", "Night beds #")).body())
        .contains("All night", "\"minimum_age\":21");
    assertThat(imported("Organization,Service\nNew #,Coats #\n"))
        .contains("Harbour # is no longer in the source, but it has been admitted");
    assertThat(found("")).containsExactly("Advice #", "Coats #", "Night beds #");
    assertThat(recipientOf(naming("Harbour #"))).isEqualTo(id("Harbour #"));
  }

  @Test
  void aNeedThatFindsNoServiceIsReportedOnce() {
    IntStream.range(0, 2)
        .forEach(n -> staff("county").get("/inbox/directory?need=elder-abuse&postal_code=04999"));
    assertThat(operator().get("/console/reports").page().select("#unmet tr").eachText())
        .contains("Elder abuse 04999 1");
    assertThat(staff("pantry").get("/inbox/reports").text("#unmet")).doesNotContain("04999");
  }

  @Test
  void aLeadKeepsOnlyTheirOwnListingTrue() {
    imported(LIST);
    admit("Harbour #");
    WebVisitor lead = lead(id("Harbour #"));
    String beds = "/inbox/listing/service/" + serviceId("Harbour #", "Night beds #");
    WebVisitor.Seen old = lead.get(beds);
    assertThat(edit("Harbour #", "Night beds #", "postal_codes", "Bangor").text(".fault"))
        .contains("\"Bangor\" is no ZIP code");
    edit("Harbour #", "Night beds #", "capacity", "full");
    assertThat(lead.submit(old, "main form", "fees", "None").text("[role=alert]"))
        .contains("somebody has changed this listing meanwhile");
    assertThat(operator().get("/console/audit?who=" + id("Harbour #") + "-leader").text("tbody"))
        .contains(own("set Capacity of the service \"Night beds #\" of Harbour #"));

    edit("Harbour #", "none", "name", own("Coats #"));
    lead.submit(
        lead.get("/inbox/listing/service/" + serviceId("Riders #", "Meals #")),
        "main form",
        "name",
        own("Taken #"));
    assertThat(found("organization_id=" + id("Riders #")))
        .containsExactly("Meals #", "Rides <b>#</b>");
    assertThat(found("organization_id=" + id("Harbour #"))).contains("Coats #");

    staff("county")
        .post(
            "/inbox/directory/" + serviceId("Harbour #", "Meals #"),
            "words",
            "Closed on <i>Mondays</i>");
    assertThat(lead.get("/inbox/listing").text("#reports"))
        .contains("Closed on <i>Mondays</i>", "Example County Desk");
    Function<String, String> listed =
        show ->
            operator().get("/console/directory?search=" + mark + "&show=" + show).text("tbody th");
    assertThat(listed.apply("reported")).isEqualTo(own("Harbour #"));
    lead.post("/inbox/listing");
    assertThat(listed.apply("stale")).isEqualTo(own("Riders #"));
  }
}
