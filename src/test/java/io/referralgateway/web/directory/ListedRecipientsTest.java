package io.referralgateway.web.directory;

import static org.assertj.core.api.Assertions.assertThat;

import com.google.common.collect.MoreCollectors;
import io.referralgateway.format.mapping.RecipientRule;
import io.referralgateway.referral.Referral;
import io.referralgateway.referral.content.Fhir;
import io.referralgateway.store.TimeSpan;
import io.referralgateway.support.Resources;
import io.referralgateway.support.Waiting;
import io.referralgateway.support.gateway.CommandRun;
import io.referralgateway.support.gateway.WebVisitor;
import io.referralgateway.support.sample.FhirBundles;
import io.referralgateway.support.sample.Order360x;
import io.referralgateway.support.sample.Ref;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.UUID;
import java.util.function.Function;
import org.hl7.fhir.r4.model.Bundle;
import org.hl7.fhir.r4.model.HealthcareService;
import org.hl7.fhir.r4.model.Location;
import org.hl7.fhir.r4.model.MessageHeader;
import org.hl7.fhir.r4.model.Reference;
import org.hl7.fhir.r4.model.ServiceRequest;
import org.hl7.fhir.r4.model.Task;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

class ListedRecipientsTest extends InTheDirectory {
  @Test
  void onlyAnAdmittedOrganisationThatAloneFitsGetsAReferral() {
    imported(LIST);
    Ref early = naming("harbour #");
    assertThat(recipientOf(early)).isNull();
    assertThat(awaitHeld(referral(early).id())).contains("is listed, but not admitted");
    assertThat(held("route", referral(early).id(), "--to", id("Harbour #")).status()).isEqualTo(1);

    admit("Harbour #");
    assertThat(held("route", referral(early).id(), "--to", id("Harbour #")).status()).isZero();
    Ref byService = naming("Night beds #||Annex").plus("AL1|1||^Peanutmarker");
    assertThat(staff(id("Harbour #")).get("/inbox/" + arrived(byService)).body())
        .contains(Ref.SURNAME, own("Night beds #"), "Annex")
        .doesNotContain("Peanutmarker");
    assertThat(recipientOf(naming("Meals #"))).isNull();
    assertThat(recipientOf(naming("Nobody #"))).isEqualTo("pantry");
    assertThat(recipientOf(naming("Harbour #").with("MSH-4", "DESK"))).isNull();
  }

  @Test
  void aSuspendedOrganisationKeepsItsOpenReferralsAndGetsNoNewOne() {
    imported(LIST);
    admit("Harbour #");
    Ref open = naming("Harbour #");
    arrived(open);
    assertThat(
            admin()
                .follow(
                    admin().post("/console/directory", "id", id("Harbour #"), "suspend", "true"))
                .text("tbody"))
        .contains(open.number);
    assertThat(recipientOf(naming("Harbour #"))).isNull();
    assertThat(staff("county").get("/inbox/new?search=" + mark).page().select("[name=offer]"))
        .isEmpty();
    GATEWAY.refer(open.as("I13").plus("NTE|1||Has a dog").with("PID-13", "^PRN^PH^^^937^5550111"));
    Waiting.until(
        () -> staff(id("Harbour #")).get("/inbox/" + referral(open).id()).body(),
        page -> page.contains("0111"));
  }

  @Test
  void aRuleChoosesAnAdmittedServiceWithRoomByNeedAndZipCode() throws IOException {
    Files.writeString(
        Files.createDirectories(FOLDER.resolve("mappings/county")).resolve("recipients.csv"),
        "only-if,recipient\npostal-code starts with 049,the directory\n");
    Waiting.until(
        () -> setup.mappings().forPartner("county").recipientRules(),
        rules -> rules.stream().anyMatch(RecipientRule::asksTheDirectory));
    imported(
        """
        Organization,Service,Need,ZIP codes,Capacity
        A listed #,Boxes,Food,04901,
        B full #,Boxes,Food,04901 04902,full
        C slow #,Boxes,Food,04901,waiting list
        D free #,Boxes,Food,04901,
        E rides #,Rides,Transport,04901 04902,
        """);
    admit("B full #", "C slow #", "D free #", "E rides #");
    Function<String, Ref> hungry =
        zip ->
            Ref.to("")
                .with("MSH-4", "COUNTY")
                .with("PID-11", "1 Example Way^^Exampleton^ME^" + zip)
                .with("DG1-3", "Z59.41^Food insecurity^I10");
    assertThat(recipientOf(hungry.apply("04901-1234"))).isEqualTo(id("D free #"));
    assertThat(recipientOf(hungry.apply("04902"))).isEqualTo("pantry");
    staff(id("D free #")).post("/inbox/capacity", "full", "yes");
    assertThat(recipientOf(hungry.apply("04901"))).isEqualTo(id("C slow #"));
  }

  @Test
  void theFormOffersWhatIsAdmittedAndItsSiteBecomesTheLocation() {
    imported(LIST);
    admit("Harbour #");
    WebVisitor desk = staff("county");
    WebVisitor.Seen page = desk.get("/inbox/new?postal_code=04402&search=" + mark);
    assertThat(page.page().select(".hit h3").eachText())
        .containsExactly(
            own("Harbour #: Night beds #"),
            own("Riders #: Rides <b>#</b>"),
            own("Riders #: Meals #"));
    assertThat(page.page().select("[name=offer]")).hasSize(1);
    Function<String, WebVisitor.Seen> send =
        offer ->
            desk.post(
                "/inbox/new",
                "given",
                "Tess",
                "family",
                Ref.SURNAME,
                "born",
                "1968-02-29",
                "need",
                "A bed",
                "form",
                mark + offer,
                "offer",
                offer);
    String offer = page.page().select("[name=offer]").val();
    assertThat(send.apply(offer.replace(id("Harbour #"), id("Riders #"))).text(".fault"))
        .isEqualTo("Choose a recipient.");
    Referral made =
        referrals
            .byId(send.apply(offer).header("Location").replace("/inbox/sent/", ""))
            .orElseThrow();
    assertThat(made.recipient()).isEqualTo(id("Harbour #"));
    assertThat(
            made.request()
                .content()
                .open()
                .only(Location.class)
                .getAddress()
                .getLine()
                .get(0)
                .getValue())
        .isEqualTo("2 Example Way");
    assertThat(
            desk.get("/inbox/sent/" + made.id() + "/change")
                .page()
                .select("[name=offer][checked]")
                .val())
        .isEqualTo(offer);

    assertThat(
            desk.get("/inbox/directory/" + serviceId("Harbour #", "Night beds #"))
                .page()
                .select("a[href^=javascript]"))
        .isEmpty();
    assertThat(
            desk.get("/inbox/directory/" + serviceId("Riders #", "Rides <b>#</b>") + "/handout")
                .link("main a[rel]"))
        .isEqualTo("https://riders.example");
    assertThat(operator().get("/console/audit?who=county-staff").text("tbody"))
        .contains(own("made a handout for the service \"Rides <b>#</b>\""));
  }

  @Test
  void aDeclinedReferralIsReferredAgainFromTheDirectory() {
    imported(LIST);
    admit("Harbour #", "Riders #");
    Ref ref = naming("Harbour #");
    String id = arrived(ref);
    WebVisitor harbour = staff(id("Harbour #"));
    harbour.follow(
        harbour.submit(harbour.get("/inbox/" + id), "#decline form", "outcome", "no-capacity"));
    WebVisitor desk = staff("county");
    WebVisitor.Seen page =
        desk.get("/inbox/sent/" + id + "/again?need=food-insecurity&search=" + mark);
    String offer =
        page.page().select("[name=offer]").eachAttr("value").stream()
            .collect(MoreCollectors.onlyElement());
    WebVisitor.Seen preview =
        desk.submit(page, "main form[method=post]", "offer", offer, "shown", "");
    String again =
        desk.submit(
                preview,
                "main form[method=post]",
                "shown",
                preview.page().select("[name=shown]").first().val())
            .header("Location");
    assertThat(referrals.byId(again.replace("/inbox/sent/", "")).orElseThrow().recipient())
        .isEqualTo(id("Riders #"));
  }

  @Test
  void aFhirReferralCanNameItsRecipientByAService() {
    Ref ref = Ref.any();
    Bundle bundle = FhirBundles.referral(ref, "bser-2.0.0-ballot");
    String link = "urn:uuid:" + UUID.randomUUID();
    bundle
        .addEntry()
        .setFullUrl(link)
        .setResource(new HealthcareService().setName(own("Night beds #")));
    Resources.one(bundle, Task.class).setOwner(new Reference(link));
    Resources.one(bundle, ServiceRequest.class)
        .setPerformer(null)
        .addPerformer(new Reference(link));
    Resources.one(bundle, MessageHeader.class).getDestinationFirstRep().setName(null);
    imported(LIST);
    admit("Harbour #");
    GATEWAY.report("county", bundle);
    assertThat(referral(ref).recipient()).isEqualTo(id("Harbour #"));
  }

  @Test
  void aPartnerThatIsTiedToAListingGetsTheNamedSiteAsItsLocation() {
    assertThat(
            directory(
                    "import",
                    list(
                        """
                        Organization,Organization id,Service,Site,Address,City
                        Example Tied Club,5d1c0e0e-7a51-4c7e-9d55-0d1f3c6f2a10,Walks #,Park House,9 Example Way,Exampleton
                        """))
                .status())
        .isZero();
    assertThat(directory("admit", "tied").status()).isZero();
    Ref ref = naming("Walks #||Park House");
    Bundle sent = delivered(ref);
    assertThat(referral(ref).recipient()).isEqualTo("tied");
    assertThat(recipientOf(naming("5d1c0e0e-7a51-4c7e-9d55-0d1f3c6f2a10"))).isEqualTo("tied");
    assertThat(Fhir.json(sent)).contains(own("Walks #"));
    assertThat(Resources.all(sent, Location.class))
        .singleElement()
        .satisfies(
            site -> {
              assertThat(site.getAddress().getLine().get(0).getValue()).isEqualTo("9 Example Way");
              assertThat(site.getMeta().hasProfile()).isTrue();
            });
  }

  @Test
  void aPartnerOfTheFileIsListedAndKeepsItsOwnConnection() {
    assertThat(
            staff("county")
                .get("/inbox/new?search=example+pantry")
                .page()
                .select("[name=offer]")
                .val())
        .startsWith("pantry.");
    assertThat(admin().get("/console/directory?search=lean").page().select("[name=every]"))
        .isEmpty();
    assertThat(
            admin().get("/console/directory/" + setup.directory().listingOf("centre")).text("main"))
        .contains("gets all of each referral");
    assertThat(GATEWAY.send(naming("lean-desk")).get("MSA-3"))
        .contains("may not refer to lean-desk");
    assertThat(directory("admit", "lean-desk").status()).isZero();
    assertThat(recipientOf(naming("lean-desk"))).isEqualTo("lean-desk");
    assertThat(
            imported(
                "Organization,Organization id,Service\nOther #,%s,Boxes\n"
                    .formatted(setup.directory().listingOf("lean-desk"))))
        .contains("stands for a partner of the configuration", "0 added");
  }

  @Test
  void aLaterImportChangesNeitherTheServiceNorTheRecipientOfAReferral() {
    imported(LIST);
    admit("Harbour #", "Riders #");
    Ref ref = naming("Night beds #||Annex");
    String id = arrived(ref);

    imported(
        LIST.replace("Night beds #", "Shelter #")
            .replace("2 Example", "7 Other")
            .replace("Rides <b>#</b>", "Night beds #"));
    GATEWAY.refer(ref.as("I13").with("PID-13", "^PRN^PH^^^937^5550111"));

    assertThat(
            Waiting.until(
                () -> staff(id("Harbour #")).get("/inbox/" + id).body(),
                page -> page.contains("0111")))
        .contains(own("Night beds #"), "Annex");
  }

  @Test
  void theCommandsKnowAnAdmittedOrganisation(@TempDir Path folder) throws IOException {
    imported(LIST);
    admit("Harbour #");
    Path file =
        Files.writeString(
            folder.resolve("a.hl7"), naming("Harbour #").plus("AL1|1||^Peanuts").text());

    assertThat(CommandRun.of("translate", file, "--to", id("Harbour #"), "--config", CONFIG).err())
        .contains("would see it in its inbox", "withheld: AllergyIntolerance: Peanuts");
    assertThat(CommandRun.of("partner", "test", id("Harbour #"), "--config", CONFIG).status())
        .isZero();
  }

  @Test
  void theFormForAFaxSearchesTheDirectory() {
    imported(LIST);
    admit("Harbour #");
    String fax =
        messageSearch
            .find(DIRECT.ehr.deliver(Order360x.PDF), "", "", TimeSpan.ALWAYS, "", 1)
            .rows()
            .get(0)
            .id();
    WebVisitor.Seen blank = admin().get("/console/messages/" + fax + "/referral?from=county");
    assertThat(blank.page().select("main form[role=search] [name=from]").val()).isEqualTo("county");

    WebVisitor.Seen page =
        admin()
            .get(
                "/console/messages/"
                    + fax
                    + "/referral?from=county&need=homelessness&search="
                    + mark);
    WebVisitor.Seen made =
        admin()
            .submit(
                page,
                "main form[method=post]",
                "offer",
                page.page().select("[name=offer]").val(),
                "given",
                "Tess",
                "family",
                Ref.SURNAME,
                "born",
                "1975-03-04",
                "need",
                "A bed",
                "scan-0",
                "");
    assertThat(admin().follow(made).text(".heading")).contains(own("to Harbour #"));
  }
}
