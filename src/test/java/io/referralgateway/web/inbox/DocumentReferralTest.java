package io.referralgateway.web.inbox;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import io.referralgateway.store.TimeSpan;
import io.referralgateway.support.Waiting;
import io.referralgateway.support.gateway.WebVisitor;
import io.referralgateway.text.AttachedFile;
import java.io.IOException;
import java.nio.file.Files;
import java.util.UUID;
import org.apache.commons.lang3.StringUtils;
import org.junit.jupiter.api.Test;

class DocumentReferralTest extends AtTheDesks {
  private String waiting(String mailId) {
    return "/console/messages/"
        + messageSearch.find(mailId, "", "", TimeSpan.ALWAYS, "", 1).rows().get(0).id();
  }

  @Test
  void aMailedFaxBecomesAReferralOnceWithItsPdf() {
    AttachedFile fax =
        AttachedFile.of(
            "fax.pdf", "application/pdf", ("%PDF-1.4 " + UUID.randomUUID()).getBytes(UTF_8));
    String message = waiting(DIRECT.ehr.deliver(fax));
    assertThat(admin().get(message).link("a:contains(New referral)"))
        .isEqualTo(message + "/referral");
    assertThat(admin().get(message + "/referral").text("option[selected]"))
        .isEqualTo("Example EHR");
    assertThat(
            admin()
                .get(message + "/referral?from=office")
                .text("label:has([name=scan-0][checked])"))
        .contains("fax.pdf");

    assertThat(
            admin()
                .post(message + "/referral", filled("lean-desk", "from", "office", "scan-0", "yes"))
                .text("#fault-attachment"))
        .contains("to get no attachments");
    String[] form = filled("pantry", "from", "office", "scan-0", "yes");
    String page = admin().post(message + "/referral", form).header("Location");
    String id = settled(page.replace("/console/referrals/", ""));

    WebVisitor.Seen received = staff("pantry").get("/inbox/" + id);
    assertThat(received.text("main")).contains("From Example Office", "Food for three");
    assertThat(staff("pantry").get(received.link(".files a")).body())
        .isEqualTo(fax.content().text());
    assertThat(admin().get(page).text(".came")).contains("Attached: fax.pdf");
    assertThat(admin().get("/console/held?kind=to-read").body()).doesNotContain(message);
    assertThat(admin().post(message + "/referral", form).header("Location"))
        .as("a second click")
        .isEqualTo(page);
    assertThat(
            admin()
                .post(message + "/referral", filled("shelter", "from", "office"))
                .text("[role=alert]"))
        .contains("somebody has already dealt with this document");
    assertThat(admin().get("/console/held?partner=office&kind=refused").text("main"))
        .contains("Nothing is held");
  }

  @Test
  void aPdfInTheWatchedFolderWaitsAndIsNotAttachedUnlessTicked() throws IOException {
    String content = "%PDF-1.4 " + UUID.randomUUID();
    Files.writeString(
        Files.createDirectories(FOLDER.resolve("inbox")).resolve("scan.pdf"), content);
    String id = StringUtils.substringBefore(awaitHeld("only a document (application/pdf)"), '\t');
    assertThat(admin().get("/console/messages/" + id + "/content").header("Content-Disposition"))
        .contains(".pdf");
    assertThat(admin().get("/console/messages/" + id).text(".heading"))
        .contains("to read", "Document", "scan.pdf")
        .doesNotContain("HL7 v2", "refused");
    assertThat(admin().get("/console/held?kind=to-read").text("#item-" + id)).contains("scan.pdf");
    Waiting.until(() -> Files.exists(FOLDER.resolve("inbox/done/scan.pdf")), moved -> moved);

    String page =
        admin()
            .post("/console/messages/" + id + "/referral", filled("pantry", "from", "office"))
            .header("Location");
    assertThat(
            staff("pantry")
                .get("/inbox/" + settled(page.replace("/console/referrals/", "")))
                .page()
                .select(".files a"))
        .isEmpty();
  }

  @Test
  void staffCannotClaimADocumentThroughTheirOwnForm() {
    String message =
        waiting(
            DIRECT.ehr.deliver(
                AttachedFile.of(
                    "fax.pdf",
                    "application/pdf",
                    ("%PDF-1.4 " + UUID.randomUUID()).getBytes(UTF_8))));
    settled(made("pantry", "typedFrom", StringUtils.substringAfterLast(message, '/')).id());
    assertThat(admin().get(message).text("h1")).endsWith("to read");
  }
}
