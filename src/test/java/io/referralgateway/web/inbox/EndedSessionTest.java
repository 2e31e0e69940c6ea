package io.referralgateway.web.inbox;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import io.referralgateway.store.TimeSpan;
import io.referralgateway.store.security.AccountStore;
import io.referralgateway.support.gateway.WebVisitor;
import io.referralgateway.text.AttachedFile;
import java.util.UUID;
import org.junit.jupiter.api.Test;

/** What is typed outlasts a session, and a page that was left open leads somewhere. */
class EndedSessionTest extends AtTheDesks {
  private final String name = "typist-" + UUID.randomUUID();
  private final WebVisitor typist = new WebVisitor(GATEWAY);

  private void signIn(AccountStore.Role role, String partner) {
    accounts.add("a test", name, role, partner, WebVisitor.PASSWORD);
    typist.signIn(name, WebVisitor.PASSWORD);
  }

  private void endTheSession() {
    sql(
        "UPDATE web_session SET last_access_time = 0, expiry_time = 0 WHERE principal_name = '"
            + name
            + "'");
  }

  private WebVisitor.Seen signInOn(WebVisitor.Seen page) {
    return typist.follow(
        typist.submit(
            page, "form[action=/login]", "username", name, "password", WebVisitor.PASSWORD));
  }

  @Test
  void twoTabsKeepTheirInputThroughAReloadUntilItIsSent() {
    String one = seen(fromDesk("pressure"), "pressure");
    String other = seen(fromDesk("pressure"), "pressure");
    String weight = field("pressure", one, "Weight");
    signIn(AccountStore.Role.STAFF, "pressure");
    WebVisitor.Seen measures = typist.get("/inbox/" + one);
    WebVisitor.Seen note = typist.get("/inbox/" + other);
    endTheSession();
    WebVisitor.Seen firstTab =
        typist.follow(typist.submit(measures, "#form-measures", weight, "181.5"));
    WebVisitor.Seen secondTab =
        typist.follow(typist.submit(note, "#form-note", "text", "Long words"));

    WebVisitor.Seen back = signInOn(firstTab);
    assertThat(back.page().select("#measures[open] [name=" + weight + "]").val())
        .isEqualTo("181.5");
    assertThat(back.link(".draft a")).startsWith("/inbox/" + other);
    assertThat(signInOn(signInOn(secondTab)).text("#note[open] textarea")).isEqualTo("Long words");
    WebVisitor.Seen reloaded = typist.get("/inbox/" + one);
    WebVisitor.Seen sent = typist.follow(typist.submit(reloaded, "#form-measures"));

    assertThat(sent.text(".timeline")).contains("181.5 lb");
    assertThat(sent.page().select(".draft")).hasSize(1);
    assertThat(typist.follow(typist.submit(sent, ".draft")).page().select(".draft")).isEmpty();
    assertThat(now(other).history()).hasSize(2);
  }

  @Test
  void theFormOfAFaxIsKeptToo() {
    String mail =
        DIRECT.ehr.deliver(
            AttachedFile.of("fax.pdf", "application/pdf", (PDF + name).getBytes(UTF_8)));
    String path =
        "/console/messages/"
            + messageSearch.find(mail, "", "", TimeSpan.ALWAYS, "", 1).rows().get(0).id()
            + "/referral";
    signIn(AccountStore.Role.ADMINISTRATOR, "");
    WebVisitor.Seen form = typist.get(path + "?from=office");
    endTheSession();

    WebVisitor.Seen back =
        signInOn(typist.follow(typist.submit(form, "main form", "need", "Typed from the fax")));

    assertThat(back.text("main")).contains("for Example Office", "Typed from the fax");
  }

  @Test
  void signingOutAndTakingLeadToTheSignInPage() {
    String base = "/inbox/" + arrived(fromDesk("pressure"));
    signIn(AccountStore.Role.STAFF, "pressure");
    WebVisitor.Seen page = typist.get(base);
    endTheSession();

    assertThat(typist.follow(typist.submit(page, "form[action=/logout]")).text("main"))
        .contains("You have signed out");
    WebVisitor.Seen ended = typist.follow(typist.submit(page, "#owner"));
    assertThat(ended.text("[role=alert]")).contains("Your session had ended");
    signInOn(ended);
    assertThat(typist.follow(typist.submit(page, "#owner")).text("main"))
        .contains("nothing was done", "Take it");
  }
}
