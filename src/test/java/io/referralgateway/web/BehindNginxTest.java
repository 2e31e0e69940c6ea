package io.referralgateway.web;

import static java.nio.charset.StandardCharsets.UTF_8;
import static java.util.stream.Collectors.joining;
import static org.assertj.core.api.Assertions.assertThat;

import io.referralgateway.format.direct.smime.CertifiedKey;
import io.referralgateway.security.Accounts;
import io.referralgateway.store.security.AccountStore;
import io.referralgateway.support.Installed;
import io.referralgateway.support.Pki;
import io.referralgateway.support.Waiting;
import io.referralgateway.support.gateway.GatewayClient;
import io.referralgateway.support.gateway.SeparateGateway;
import io.referralgateway.support.gateway.WebVisitor;
import io.referralgateway.support.sample.Ref;
import java.io.IOException;
import java.net.http.HttpClient;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayDeque;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Queue;
import java.util.Set;
import java.util.stream.Stream;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

/** The manual's nginx example, with Debian's nginx. */
@Tag("server")
class BehindNginxTest {
  @TempDir Path folder;

  private Process startNginx(int port, int gateway) throws IOException {
    Path nginx = Installed.program("nginx-light", "/usr/sbin/nginx", "nginx");
    CertifiedKey key = Pki.issue("127.0.0.1");
    String example =
        Files.readString(Path.of("examples/nginx.conf"))
            .replace("listen 443", "listen 127.0.0.1:" + port)
            .replace(":8080", ":" + gateway)
            .replace("/var/log/nginx", folder.toString())
            .replace(
                "/etc/ssl/gateway.pem",
                Pki.pem(folder.resolve("tls.pem"), key.certificate()).toString())
            .replace(
                "/etc/ssl/private/gateway.key",
                Pki.pem(folder.resolve("tls.key"), key.key()).toString());
    String temporary =
        Stream.of("client_body", "proxy", "fastcgi", "uwsgi", "scgi")
            .map(kind -> kind + "_temp_path " + folder.resolve(kind) + ";")
            .collect(joining());
    Path config =
        Files.writeString(
            folder.resolve("nginx.conf"),
            "daemon off; master_process off; pid %s/pid; events {} http { access_log off; %s%n%s }"
                .formatted(folder, temporary, example));
    Process process =
        new ProcessBuilder(
                nginx.toString(),
                "-e",
                folder.resolve("error.log").toString(),
                "-c",
                config.toString())
            .start();
    Waiting.until(() -> folder.resolve("pid"), Files::exists);
    return process;
  }

  @Test
  void everyRedirectLinkAndFormKeepsTheSchemeAndThePath() throws IOException {
    int port = GatewayClient.freePort();
    String base = "https://127.0.0.1:" + port + "/referrals";
    try (SeparateGateway gateway = new SeparateGateway(folder)) {
      Process nginx = startNginx(port, gateway.client.httpPort());
      try {
        gateway.start(
"""
http.base-url: %s
partners:
  clinic: {name: Clinic, token: clinic-secret-token-0123456789, refers-to: [pantry], hl7v2.facility: CLINIC}
  pantry: {name: Pantry, inbox: true, refers-to: [shelter]}
  shelter: {name: Shelter, inbox: true}
"""
                .formatted(base));
        gateway.client.refer(Ref.to("pantry"));
        gateway.client.send("MSH|broken".getBytes(UTF_8));
        gateway
            .bean(Accounts.class)
            .add("a test", "admin", AccountStore.Role.ADMINISTRATOR, "", WebVisitor.PASSWORD);
        gateway
            .bean(Accounts.class)
            .add("a test", "staff", AccountStore.Role.STAFF, "pantry", WebVisitor.PASSWORD);
        Map.of("admin", "/console/held", "staff", "/inbox/sent")
            .forEach(
                (name, wanted) -> {
                  WebVisitor visitor =
                      new WebVisitor(base, HttpClient.newBuilder().sslContext(Pki.tls(null)));
                  WebVisitor.Seen signedIn =
                      visitor.submit(
                          visitor.follow(visitor.get(base + wanted)),
                          "main form",
                          "username",
                          name,
                          "password",
                          WebVisitor.PASSWORD);
                  assertThat(signedIn.header("Location")).isEqualTo("/referrals" + wanted);
                  assertThat(crawl(visitor))
                      .hasSizeGreaterThan(10)
                      .anyMatch(path -> path.matches(".*/(referrals|inbox)/[0-9a-f-]{36}"));
                });
        assertThat(gateway.client.get("clinic", "/Task").body())
            .as("a proxy may also remove the path")
            .contains(base + "/fhir/Task");
        assertThat(
                new WebVisitor(base, HttpClient.newBuilder().sslContext(Pki.tls(null)))
                    .bearing("clinic-secret-token-0123456789")
                    .get(base + "/fhir/Task")
                    .body())
            .contains(base + "/fhir/Task");
      } finally {
        nginx.destroy();
      }
    }
  }

  /** Opens each page that a link leads to, once for each path. */
  private static Set<String> crawl(WebVisitor visitor) {
    Set<String> paths = new HashSet<>();
    for (Queue<String> open = new ArrayDeque<>(List.of("/referrals/")); !open.isEmpty(); ) {
      String link = open.remove();
      if (paths.add(link.replaceFirst("[?#].*", ""))) {
        WebVisitor.Seen seen = visitor.get(link);
        assertThat(seen.status()).as(link).isIn(200, 302);
        List<String> links =
            seen.status() == 302
                ? List.of(seen.header("Location"))
                : Stream.of("href", "src")
                    .flatMap(name -> seen.page().select("[" + name + "]").eachAttr(name).stream())
                    .filter(each -> !each.startsWith("#"))
                    .toList();
        assertThat(
                Stream.concat(
                    links.stream(),
                    Stream.of("action", "formaction")
                        .flatMap(
                            name -> seen.page().select("[" + name + "]").eachAttr(name).stream())))
            .as(link)
            .allMatch(
                each -> each.startsWith("/referrals/") && !each.startsWith("/referrals/referrals"));
        open.addAll(links);
      }
    }
    return paths;
  }

  @Test
  void noTemplateHasAnAddressOutsideALinkExpression() throws IOException {
    try (Stream<Path> files = Files.walk(Path.of("src/main/resources/pages"))) {
      assertThat(files.filter(file -> file.toString().endsWith(".html")))
          .isNotEmpty()
          .allSatisfy(
              file ->
                  assertThat(Files.readString(file))
                      .as(file.toString())
                      .doesNotContainPattern("(href|src|action)=\"(?!@\\{|\\|?#)"));
    }
  }
}
