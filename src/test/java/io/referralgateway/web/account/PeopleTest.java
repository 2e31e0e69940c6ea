package io.referralgateway.web.account;

import static org.assertj.core.api.Assertions.assertThat;

import io.referralgateway.store.security.AccountStore.Role;
import io.referralgateway.support.gateway.CommandRun;
import io.referralgateway.support.gateway.GatewayWithAccounts;
import io.referralgateway.support.gateway.WebVisitor;
import io.referralgateway.support.peer.OrdinaryMail;
import java.util.List;
import java.util.regex.Pattern;
import java.util.stream.Stream;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;

class PeopleTest extends GatewayWithAccounts {
  private static final String OTHER_PASSWORD = "another-secret-token-of-a-password";

  private OrdinaryMail mail;

  @BeforeEach
  void startTheMailServer() {
    mail = new OrdinaryMail(SMTP_PORT);
  }

  @AfterEach
  void stopTheMailServer() {
    mail.close();
  }

  private static String tokenIn(String text) {
    return Pattern.compile("token=(\\w+)")
        .matcher(text)
        .results()
        .findFirst()
        .orElseThrow()
        .group(1);
  }

  private static WebVisitor.Seen choose(String token, String password) {
    return new WebVisitor(GATEWAY)
        .post("/welcome", "token", token, "password", password, "again", password);
  }

  private static boolean signsIn(String name, String password) {
    return !new WebVisitor(GATEWAY).signIn(name, password).header("Location").contains("failed");
  }

  private WebVisitor person(String name, String partner, boolean lead) {
    accounts.add("a test", name, Role.STAFF, partner, WebVisitor.PASSWORD);
    accounts.setLead("a test", name, lead);
    WebVisitor person = new WebVisitor(GATEWAY);
    person.signIn(name, WebVisitor.PASSWORD);
    return person;
  }

  @Test
  void anInvitationMakesItsAccountOnceAndIsNotStoredInTheClear() {
    admin()
        .follow(
            admin()
                .post(
                    "/console/people",
                    "action",
                    "invite",
                    "name",
                    "New.Lead@Mail.example",
                    "role",
                    "lead",
                    "partner",
                    "shelter"));
    String token = tokenIn(mail.await("new.lead@mail.example", 1));
    assertThat(DATABASE.count("account_link WHERE token_hash = '" + token + "'")).isZero();
    assertThat(new WebVisitor(GATEWAY).get("/welcome?token=" + token).status()).isEqualTo(200);
    assertThat(choose(token, "short").text("[role=alert]")).contains("from 12 characters");

    assertThat(choose(token, WebVisitor.PASSWORD).header("Location")).isEqualTo("/login?welcome");
    assertThat(accounts.byName("new.lead@mail.example"))
        .get()
        .matches(account -> account.lead() && account.partner().equals("shelter"));
    assertThat(choose(token, OTHER_PASSWORD).status()).isEqualTo(410);
    assertThat(signsIn("new.lead@mail.example", WebVisitor.PASSWORD)).isTrue();
    assertThat(operator().get("/console/audit").text("tbody"))
        .contains("admin invited new.lead@mail.example", "as lead of shelter");
    assertThat(log()).doesNotContain(token);
  }

  @Test
  void aLinkExpiresAndAnInvitationCanBeWithdrawn() {
    Stream.of("late", "unwanted")
        .forEach(
            name ->
                admin()
                    .post(
                        "/console/people",
                        "action",
                        "invite",
                        "name",
                        name + "@mail.example",
                        "role",
                        "operator"));
    sql("UPDATE account_link SET expires_at = 1 WHERE name = 'late@mail.example'");
    admin()
        .follow(
            admin().post("/console/people", "action", "withdraw", "name", "unwanted@mail.example"));

    assertThat(List.of("late", "unwanted"))
        .allSatisfy(
            name ->
                assertThat(
                        choose(tokenIn(mail.await(name + "@mail.example", 1)), WebVisitor.PASSWORD)
                            .status())
                    .isEqualTo(410));
  }

  @Test
  void aLeadManagesOnlyTheirOwnStaffAndLearnsOfNoOtherAccount() {
    WebVisitor lead = person("pantry-lead", "pantry", true);
    person("elsewhere@mail.example", "shelter", false);
    List<String> answers =
        Stream.of("elsewhere@mail.example", "nowhere@mail.example")
            .map(
                name ->
                    lead.follow(
                        lead.post(
                            "/inbox/people",
                            "action",
                            "invite",
                            "name",
                            name,
                            "role",
                            "administrator",
                            "partner",
                            "shelter")))
            .map(page -> page.text("[role=status]").replaceFirst("\\w+@", "@"))
            .toList();
    assertThat(answers).containsOnly("An invitation is mailed to @mail.example.");
    assertThat(lead.get("/inbox/people").text("#invitations")).contains("elsewhere@", "nowhere@");
    assertThat(lead.get("/inbox/people").text("#people"))
        .contains("pantry-lead")
        .doesNotContain("elsewhere@", "admin");
    assertThat(mail.await("elsewhere@mail.example", 1))
        .contains("already has an account")
        .doesNotContain("token=");
    choose(tokenIn(mail.await("nowhere@mail.example", 1)), WebVisitor.PASSWORD);
    assertThat(accounts.byName("nowhere@mail.example"))
        .get()
        .matches(account -> account.role() == Role.STAFF && account.partner().equals("pantry"));

    admin();
    for (String action : List.of("disable", "enable", "reset", "lead", "no-lead", "no-code")) {
      assertThat(List.of("elsewhere@mail.example", "admin", "never-was"))
          .map(name -> lead.post("/inbox/people", "action", action, "name", name).status())
          .as(action)
          .containsOnly(404);
    }
    assertThat(
            lead.post("/inbox/people", "action", "disable", "name", "pantry-lead")
                .text("[role=alert]"))
        .contains("your own account");
    staff("pantry");
    assertThat(lead.post("/inbox/people", "action", "reset", "name", "pantry-staff").body())
        .contains("ask an administrator")
        .doesNotContain("token=");
  }

  @Test
  void aDisabledAccountLosesItsSessionsItsTokenAndItsLinksForGood() {
    accounts.add("a test", "leaver@mail.example", Role.OPERATOR, "", WebVisitor.PASSWORD);
    WebVisitor session = new WebVisitor(GATEWAY);
    session.signIn("leaver@mail.example", WebVisitor.PASSWORD);
    WebVisitor script =
        new WebVisitor(GATEWAY).bearing(accounts.newToken("a test", "leaver@mail.example"));
    admin().post("/console/people", "action", "reset", "name", "leaver@mail.example");

    admin()
        .follow(
            admin().post("/console/people", "action", "disable", "name", "leaver@mail.example"));
    assertThat(signsIn("leaver@mail.example", WebVisitor.PASSWORD)).isFalse();
    assertThat(script.get("/api/partners").status()).isEqualTo(401);
    assertThat(choose(tokenIn(mail.await("leaver@mail.example", 1)), OTHER_PASSWORD).status())
        .isEqualTo(410);

    assertThat(
            CommandRun.of("account", "enable", "leaver@mail.example", "--config", CONFIG).status())
        .isZero();
    assertThat(session.get("/console").header("Location")).endsWith("/login");
    assertThat(signsIn("leaver@mail.example", WebVisitor.PASSWORD)).isTrue();
  }

  @Test
  void aForgottenPasswordGetsOneAnswerWhoeverAsksAndOneMail() {
    WebVisitor session = person("forgetful@mail.example", "pantry", false);
    person("last@mail.example", "pantry", false);
    WebVisitor anybody = new WebVisitor(GATEWAY);
    assertThat(List.of("stranger", "forgetful", "forgetful", "last"))
        .map(
            name ->
                anybody
                    .follow(anybody.post("/forgot", "name", name + "@mail.example"))
                    .text("main"))
        .containsOnly(anybody.follow(anybody.post("/forgot", "name", "")).text("main"));
    mail.await("last@mail.example", 1); // The asks are taken in turn.
    assertThat(mail.to("stranger@mail.example")).isEmpty();
    assertThat(mail.to("forgetful@mail.example")).hasSize(1);
    assertThat(session.get("/inbox").status()).as("to ask changes nothing").isEqualTo(200);

    choose(tokenIn(mail.await("forgetful@mail.example", 1)), OTHER_PASSWORD);
    assertThat(session.get("/inbox").header("Location")).endsWith("/login");
    assertThat(signsIn("forgetful@mail.example", OTHER_PASSWORD)).isTrue();
  }

  @Test
  void anAdministratorIsShownALinkThatCannotBeMailed() {
    String token =
        tokenIn(
            admin()
                .follow(
                    admin()
                        .post(
                            "/console/people",
                            "action",
                            "invite",
                            "name",
                            "no-mailbox",
                            "role",
                            "operator"))
                .text("#link"));
    assertThat(admin().get("/console/people").body()).contains("no-mailbox").doesNotContain(token);
    choose(token, WebVisitor.PASSWORD);
    choose(
        tokenIn(
            admin()
                .follow(admin().post("/console/people", "action", "reset", "name", "no-mailbox"))
                .text("#link")),
        OTHER_PASSWORD);
    assertThat(signsIn("no-mailbox", OTHER_PASSWORD)).isTrue();
  }

  @Test
  void anInvitationNamesWhoSentItOutlastsAFailedMailAndEndsWithItsLead() {
    WebVisitor lead = person("leaving-lead", "shelter", true);
    lead.post("/inbox/people", "action", "invite", "name", "friend@mail.example");
    String invitation = mail.await("friend@mail.example", 1);
    assertThat(invitation).contains("leaving-lead has invited you", "Example Shelter");

    mail.close();
    assertThat(
            lead.post("/inbox/people", "action", "invite", "name", "friend@mail.example")
                .text("[role=alert]"))
        .contains("did not take the mail");
    assertThat(
            lead.post("/inbox/people", "action", "invite", "name", "unmailed@mail.example")
                .text("#invitations"))
        .doesNotContain("unmailed");
    String link = "/welcome?token=" + tokenIn(invitation);
    assertThat(new WebVisitor(GATEWAY).get(link).status()).isEqualTo(200);

    admin().post("/console/people", "action", "disable", "name", "leaving-lead");
    assertThat(new WebVisitor(GATEWAY).get(link).status()).isEqualTo(410);
  }
}
