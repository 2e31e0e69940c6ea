package io.referralgateway.channel.hl7v2.sftp;

import static java.nio.charset.StandardCharsets.UTF_8;
import static java.util.Objects.requireNonNull;

import io.referralgateway.config.ProxySettings;
import io.referralgateway.config.Settings;
import io.referralgateway.config.Setup;
import io.referralgateway.partner.Partner;
import io.referralgateway.partner.Secret;
import io.referralgateway.partner.SftpLink;
import java.net.URI;
import java.util.Optional;
import org.apache.camel.CamelContext;
import org.apache.camel.component.file.remote.SftpConfiguration;
import org.apache.camel.component.file.remote.SftpEndpoint;
import org.springframework.stereotype.Component;

/**
 * Makes camel-ftp's endpoints. Credentials are set on the endpoint, since its address appears in
 * Camel's messages.
 */
@Component
public final class SftpEndpoints {
  private final CamelContext camel;
  private final Settings settings;

  SftpEndpoints(CamelContext camel, Setup setup) {
    this.camel = camel;
    this.settings = setup.settings();
  }

  /**
   * A file has a name that starts with a dot until it is whole. The partner's folder is never made,
   * since that would hide a slip in its name.
   */
  public SftpEndpoint forWriting(Partner partner, URI address) {
    SftpEndpoint endpoint = endpoint(partner, address, "out");
    endpoint.setTempPrefix(".");
    return endpoint;
  }

  public SftpEndpoint forReading(Partner partner, URI address) {
    SftpEndpoint endpoint = endpoint(partner, address, "in");
    endpoint.getConfiguration().setStreamDownload(true);
    // Otherwise Camel takes a poll that cannot connect for one that found no files.
    endpoint.getConfiguration().setThrowExceptionOnConnectFailed(true);
    return endpoint;
  }

  /** Writes into the subfolders of the folder that is read, and makes them. */
  public SftpEndpoint forCauses(Partner partner, URI address) {
    SftpEndpoint endpoint = endpoint(partner, address, "causes");
    endpoint.setAutoCreate(true);
    return endpoint;
  }

  private SftpEndpoint endpoint(Partner partner, URI address, String use) {
    SftpLink link = requireNonNull(partner.settings().sftp());
    int timeout = Math.toIntExact(settings.delivery().timeout().toMillis());
    // Camel shares an endpoint among all who name the same address, so each gets one of its own.
    SftpEndpoint endpoint =
        camel.getEndpoint(
            "sftp://%s:%d/%s.%s"
                .formatted(address.getHost(), SftpLink.portOf(address), use, partner.routeKey()),
            SftpEndpoint.class);
    endpoint.setAutoCreate(false);
    endpoint.setDisconnect(true);
    endpoint.setMaximumReconnectAttempts(0);
    settings.proxyFor(address).map(ProxySettings::newTunnel).ifPresent(endpoint::setProxy);
    SftpConfiguration server = endpoint.getConfiguration();
    server.setDirectory(SftpLink.folderOf(address));
    server.setUsername(address.getUserInfo());
    server.setKnownHosts(link.knownHosts(address).getBytes(UTF_8));
    server.setUseUserKnownHostsFile(false);
    server.setStrictHostKeyChecking("yes");
    server.setPreferredAuthentications(SftpProbe.SIGN_INS);
    Optional.ofNullable(link.password()).map(Secret::reveal).ifPresent(server::setPassword);
    Optional.ofNullable(link.privateKey()).ifPresent(server::setPrivateKeyFile);
    Optional.ofNullable(link.privateKeyPassword())
        .map(Secret::reveal)
        .ifPresent(server::setPrivateKeyPassphrase);
    server.setStepwise(false);
    server.setBinary(true);
    server.setConnectTimeout(timeout);
    server.setSoTimeout(timeout);
    server.setServerAliveInterval(timeout);
    return endpoint;
  }
}
