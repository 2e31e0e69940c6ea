package io.referralgateway.format.direct.smime;

import io.referralgateway.text.NumberWords;
import java.io.IOException;
import java.net.InetAddress;
import java.net.URI;
import java.net.URISyntaxException;
import java.time.Duration;
import java.util.Optional;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.TimeUnit;
import org.apache.http.HttpHost;
import org.apache.http.client.methods.CloseableHttpResponse;
import org.apache.http.client.methods.HttpGet;
import org.apache.http.impl.client.CloseableHttpClient;
import org.apache.http.impl.client.HttpClients;
import org.apache.http.impl.client.SystemDefaultCredentialsProvider;
import org.apache.http.impl.conn.SystemDefaultRoutePlanner;
import org.jspecify.annotations.Nullable;

/**
 * Fetches a certificate from an address that a stranger may have chosen. It follows no redirect,
 * and limits the size and the whole time.
 */
final class CertificateDownload {
  private static final int LARGEST = 64 * 1024;
  private static final Duration LONGEST = Duration.ofSeconds(10);

  private CertificateDownload() {}

  /** Empty for what is no web address. */
  static Optional<URI> address(String link) {
    try {
      return Optional.of(new URI(link))
          .filter(
              found ->
                  link.matches("https?://[!-~]+")
                      && found.getHost() != null
                      && found.getPort() <= 0xffff);
    } catch (URISyntaxException e) {
      return Optional.empty();
    }
  }

  /** {@code server} is the address of the link's host, or null to look that up. */
  static byte[] of(URI link, @Nullable InetAddress server, Duration timeout) {
    HttpGet request = new HttpGet(link);
    HttpHost host =
        server == null
            ? new HttpHost(link.getHost(), link.getPort(), link.getScheme())
            : new HttpHost(server, link.getHost(), link.getPort(), link.getScheme());
    CompletableFuture<Void> deadline =
        CompletableFuture.runAsync(
            request::abort,
            CompletableFuture.delayedExecutor(
                Math.min(timeout.toMillis(), LONGEST.toMillis()),
                TimeUnit.MILLISECONDS,
                Runnable::run));
    try (CloseableHttpClient client =
            HttpClients.custom()
                .setRoutePlanner(new SystemDefaultRoutePlanner(null))
                .setDefaultCredentialsProvider(new SystemDefaultCredentialsProvider())
                .disableRedirectHandling()
                .disableAutomaticRetries()
                .disableContentCompression()
                .build();
        CloseableHttpResponse response = client.execute(host, request)) {
      int status = response.getStatusLine().getStatusCode();
      if (status != 200) {
        throw SecurityCheck.DISCOVERY.undecided(
            "the server of a linked certificate, " + link.getHost() + ", answered HTTP " + status);
      }
      byte[] content = response.getEntity().getContent().readNBytes(LARGEST + 1);
      if (content.length > LARGEST) {
        throw SecurityCheck.DISCOVERY.failed(
            "the certificate at "
                + link.getHost()
                + " is longer than "
                + NumberWords.size(LARGEST));
      }
      return content;
    } catch (IOException e) {
      throw SecurityCheck.DISCOVERY.undecided(
          "a linked certificate could not be fetched from " + link.getHost());
    } finally {
      deadline.cancel(false);
    }
  }
}
