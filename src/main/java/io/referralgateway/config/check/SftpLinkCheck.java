package io.referralgateway.config.check;

import static java.nio.charset.StandardCharsets.UTF_8;
import static java.util.Objects.requireNonNullElse;

import com.jcraft.jsch.JSch;
import com.jcraft.jsch.JSchException;
import com.jcraft.jsch.KeyPair;
import io.referralgateway.config.binding.ConfigProblems;
import io.referralgateway.partner.JsonLink;
import io.referralgateway.partner.Partner;
import io.referralgateway.partner.PartnerSettings;
import io.referralgateway.partner.SftpLink;
import java.net.URI;
import java.util.LinkedHashMap;
import java.util.Map;
import java.util.Objects;
import java.util.Optional;

/** Checks a partner's SFTP addresses and its {@code sftp} section. It makes no connection. */
final class SftpLinkCheck {
  private final Partner partner;
  private final ConfigProblems problems;

  SftpLinkCheck(Partner partner, ConfigProblems problems) {
    this.partner = partner;
    this.problems = problems;
  }

  void run() {
    Optional<PartnerSettings.V2Link> v2 = Optional.ofNullable(partner.settings().hl7v2());
    Map<String, URI> out = new LinkedHashMap<>();
    v2.map(PartnerSettings.V2Link::sendTo)
        .filter(SftpLink::isAddress)
        .ifPresent(address -> out.put("hl7v2.send-to", address));
    partner
        .json()
        .map(JsonLink::statusFile)
        .map(JsonLink.StatusFile::sendTo)
        .filter(SftpLink::isAddress)
        .ifPresent(address -> out.put("json.status-file.send-to", address));
    Optional<URI> in = partner.sftpInbox();
    boolean readsV2 = v2.map(PartnerSettings.V2Link::readFrom).isPresent();
    String readFrom = readsV2 ? "hl7v2.read-from" : "json.read-from";
    out.forEach(
        (key, address) -> {
          checkAddress(address, key);
          require(
              in.filter(read -> isSameFolder(read, address)).isEmpty(),
              readFrom,
              "is the folder of " + key + ", so the gateway would read its own messages");
        });
    in.ifPresent(address -> checkAddress(address, readFrom));
    require(
        !readsV2 || partner.json().map(JsonLink::readFrom).isEmpty(),
        "json.read-from",
        "a partner has one folder that is read, and that of hl7v2.read-from takes spreadsheets"
            + " too");
    require(
        in.isEmpty() || partner.fhir().filter(PartnerSettings.FhirLink::isPolled).isEmpty(),
        readFrom,
        "a partner can be polled in only one way; set fhir.poll to 0");
    SftpLink link = partner.settings().sftp();
    Optional<URI> server = out.values().stream().findFirst().or(() -> in);
    if (server.isEmpty()) {
      require(
          link == null,
          "sftp.host-key",
          "the sftp section needs an sftp:// address in hl7v2.send-to or hl7v2.read-from, or in the"
              + " json section");
      return;
    }
    require(
        link != null
            && !link.hostKey().isEmpty()
            && link.hostKey().stream().allMatch(line -> SftpLink.keyIn(line).isPresent()),
        "sftp.host-key",
        "must be the server's public key, such as \"ssh-ed25519 AAAA...\". Ask the partner for it, or have it confirm what \"ssh-keyscan -p %d %s\" prints"
            .formatted(SftpLink.portOf(server.get()), server.get().getHost()));
    if (link != null) {
      checkSignIn(link);
    }
  }

  private static boolean isSameFolder(URI one, URI other) {
    return Objects.equals(one.getAuthority(), other.getAuthority())
        && one.getPath() != null
        && other.getPath() != null
        && SftpLink.folderOf(one).equals(SftpLink.folderOf(other));
  }

  private void checkAddress(URI address, String key) {
    require(
        SftpLink.isAddress(address)
            && address.getHost() != null
            && address.getPort() <= 0xffff
            && requireNonNullElse(address.getUserInfo(), "").matches("[^:]+")
            && address.getQuery() == null
            && address.getFragment() == null
            && address.getPath().matches("[^?${}%+#&]*"),
        key,
        "must be sftp://user@host[:port]/folder, without ? $ { } % + # or &; a password goes in"
            + " sftp.password");
  }

  private void checkSignIn(SftpLink link) {
    require(
        link.password() != null || link.privateKey() != null,
        "sftp.password",
        "set this or sftp.private-key");
    require(link.poll().toMillis() > 0, "sftp.poll", "must be longer than zero");
    require(link.settle().toMillis() > 0, "sftp.settle", "must be longer than zero");
    if (link.privateKey() != null) {
      try {
        KeyPair key = KeyPair.load(new JSch(), link.privateKey(), null);
        require(
            !key.isEncrypted()
                || (link.privateKeyPassword() != null
                    && key.decrypt(link.privateKeyPassword().reveal().getBytes(UTF_8))),
            "sftp.private-key-password",
            "does not open sftp.private-key");
      } catch (JSchException e) {
        require(
            false,
            "sftp.private-key",
            link.privateKey()
                + " cannot be read, or is no private key in the format of OpenSSH, PEM or PuTTY");
      }
    }
  }

  private void require(boolean condition, String setting, String fault) {
    problems.require(condition, partner.key(setting), fault);
  }
}
