package io.referralgateway.security;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import com.google.common.base.Splitter;
import com.nimbusds.jose.JWSAlgorithm;
import com.nimbusds.jwt.JWTClaimsSet;
import com.nimbusds.jwt.PlainJWT;
import io.referralgateway.store.database.Database;
import io.referralgateway.store.security.AccountStore;
import io.referralgateway.store.security.AccountStore.Role;
import io.referralgateway.support.gateway.CommandRun;
import io.referralgateway.support.gateway.GatewayWithAccounts;
import io.referralgateway.support.gateway.WebVisitor;
import io.referralgateway.support.peer.TokenIssuer;
import io.referralgateway.support.sample.Ref;
import java.io.IOException;
import java.net.URI;
import java.net.URLDecoder;
import java.time.Instant;
import java.util.Arrays;
import java.util.Date;
import java.util.List;
import java.util.Map;
import java.util.function.Function;
import java.util.function.Supplier;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.springframework.beans.factory.annotation.Autowired;

class SignInTest extends GatewayWithAccounts {
  private final TokenIssuer issuer = new TokenIssuer(RECIPIENT);

  private static CommandRun account(Object... words) {
    return CommandRun.of(
        Stream.of(Stream.of("account"), Arrays.stream(words), Stream.of("--config", CONFIG))
            .flatMap(Function.identity())
            .toArray());
  }

  private static String landing(String name, String password) {
    return new WebVisitor(GATEWAY).signIn(name, password).header("Location");
  }

  @Test
  void theCommandMakesAnAccountWhosePasswordIsNotStored() throws IOException {
    String password = account("add", "First", "--role", "administrator").out().strip();
    assertThat(password).hasSize(20);
    assertThat(landing("first", password)).isEqualTo("/console");
    assertThat(accounts.all())
        .filteredOn(each -> each.name().equals("first"))
        .singleElement()
        .extracting(AccountStore.Account::passwordHash)
        .asString()
        .startsWith("{bcrypt}");
    assertThat(account().out()).contains("first\tadministrator").doesNotContain(password);
    assertThat(account("add", "first", "--role", "operator").err()).contains("that name is taken");
    assertThat(account("add", "second", "--role", "staff").err()).contains("staff need a partner");

    WebVisitor script = new WebVisitor(GATEWAY).bearing(account("token", "first").out().strip());
    assertThat(script.get("/api/partners").status()).isEqualTo(200);
    assertThat(account("remove", "first").status()).isZero();
    assertThat(script.get("/api/partners").status()).isEqualTo(401);
  }

  @Test
  void tooManyWrongPasswordsLockTheAccountForAWhile() {
    accounts.add("a test", "guessed", Role.OPERATOR, "", WebVisitor.PASSWORD);
    for (int i = 0; i < 3; i++) {
      assertThat(landing("guessed", "wrong")).endsWith("/login?failed");
    }
    assertThat(landing("guessed", WebVisitor.PASSWORD)).endsWith("/login?failed");
    assertThat(landing("unknown", "x".repeat(500))).endsWith("/login?failed");
    assertThat(account().out()).contains("guessed\toperator\tlocked");
    sql("UPDATE account SET locked_until = 1 WHERE name = 'guessed'");
    assertThat(landing("guessed", WebVisitor.PASSWORD)).isEqualTo("/console");
  }

  @Test
  void aNewPasswordEndsEverySession() {
    accounts.add("a test", "changer", Role.STAFF, "pantry", WebVisitor.PASSWORD);
    WebVisitor here = new WebVisitor(GATEWAY);
    WebVisitor elsewhere = new WebVisitor(GATEWAY);
    assertThat(here.get("/inbox?tray=closed").header("Set-Cookie"))
        .contains("HttpOnly", "SameSite=Lax");
    assertThat(here.signIn("changer", WebVisitor.PASSWORD).header("Location"))
        .isEqualTo("/inbox?tray=closed");
    elsewhere.signIn("changer", WebVisitor.PASSWORD);

    assertThat(
            here.post(
                    "/account",
                    "current",
                    "wrong",
                    "password",
                    "twelve-letters",
                    "again",
                    "twelve-letters")
                .text("[role=alert]"))
        .contains("current password is wrong");
    assertThat(
            here.post(
                    "/account",
                    "current",
                    WebVisitor.PASSWORD,
                    "password",
                    "short",
                    "again",
                    "short")
                .text("[role=alert]"))
        .contains("12 characters");
    assertThat(
            here.follow(
                    here.post(
                        "/account",
                        "current",
                        WebVisitor.PASSWORD,
                        "password",
                        "twelve-letters",
                        "again",
                        "twelve-letters"))
                .text("main"))
        .contains("password is changed");
    assertThat(elsewhere.get("/inbox").header("Location")).endsWith("/login");
    assertThat(here.signIn("changer", "twelve-letters").header("Location")).isEqualTo("/inbox");
    here.post("/logout");
    assertThat(here.get("/inbox").header("Location")).endsWith("/login");
  }

  @ParameterizedTest
  @CsvSource({
    "engineers, true, /console, administrator",
    "helpdesk, true, /console, operator",
    "pantry-staff, true, /inbox, staff",
    "visitors, true, /login?provider, ''",
    "engineers, false, /login?provider, ''"
  })
  void theProvidersGroupGivesTheRole(String group, boolean genuine, String landing, String role) {
    WebVisitor visitor = new WebVisitor(GATEWAY);
    String toProvider = visitor.get(visitor.get("/login").link("a.primary")).header("Location");
    assertThat(toProvider).startsWith(issuer.url + "/auth");
    Map<String, String> asked =
        Splitter.on('&').withKeyValueSeparator('=').split(URI.create(toProvider).getRawQuery());
    issuer.willIssue(
        TokenIssuer.sign(
            TokenIssuer.claims(issuer.url, "gateway", "u-1")
                .claim("nonce", URLDecoder.decode(asked.get("nonce"), UTF_8))
                .claim("preferred_username", "admin")
                .claim("groups", List.of(group)),
            genuine ? TokenIssuer.KEY : TokenIssuer.newKey(),
            group.equals("helpdesk") ? JWSAlgorithm.PS256 : JWSAlgorithm.RS256));

    assertThat(
            visitor
                .get(
                    URLDecoder.decode(asked.get("redirect_uri"), UTF_8)
                        + "?code=c&state="
                        + asked.get("state"))
                .header("Location"))
        .endsWith(landing);
    assertThat(visitor.get("/account").text("main p:eq(1)"))
        .isEqualTo(
            role.isEmpty() ? "" : "You are signed in as admin (u-1), with the role " + role + ".");
    assertThat(
            database
                .sql()
                .sql("SELECT attribute_bytes FROM web_session_attributes")
                .query((row, n) -> new String(row.getBytes(1), UTF_8))
                .list())
        .isNotEmpty()
        .noneMatch(
            stored ->
                stored.contains("refresh-secret-token")
                    || stored.contains("registration.ClientRegistration"));
  }

  @Autowired private Database database;

  @Test
  void aJwtOfTheIssuerStandsForItsPartnerAndNoOtherDoes() {
    Ref ref = fromDesk("by-jwt");
    arrived(ref);
    Supplier<JWTClaimsSet.Builder> good =
        () -> TokenIssuer.claims("https://issuer.example", GATEWAY.base(), "holder");
    Function<String, WebVisitor.Seen> search =
        token -> new WebVisitor(GATEWAY).bearing(token).get("/fhir/Task?identifier=" + ref.number);
    assertThat(search.apply(TokenIssuer.sign(good.get(), TokenIssuer.KEY)).body())
        .contains("\"resourceType\":\"Task\"");

    assertThat(
            Stream.concat(
                Stream.of(
                        good.get().issuer("https://other.example"),
                        good.get().audience("another service"),
                        good.get().subject("studio"),
                        good.get().expirationTime(null),
                        good.get()
                            .issueTime(null)
                            .expirationTime(Date.from(Instant.now().minusSeconds(600))))
                    .map(claims -> TokenIssuer.sign(claims, TokenIssuer.KEY)),
                Stream.of(
                    TokenIssuer.sign(good.get(), TokenIssuer.newKey()),
                    new PlainJWT(good.get().build()).serialize())))
        .map(token -> search.apply(token).status())
        .containsOnly(401);
  }
}
