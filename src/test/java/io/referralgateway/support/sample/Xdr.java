package io.referralgateway.support.sample;

import static java.nio.charset.StandardCharsets.UTF_8;

import io.referralgateway.format.direct.mail.ParsedMail;
import io.referralgateway.format.direct.xdr.SoapEntity;
import io.referralgateway.format.direct.xdr.XdrRequest;
import io.referralgateway.partner.Oids;
import io.referralgateway.support.gateway.GatewayClient;
import io.referralgateway.support.peer.FhirPeer;
import io.referralgateway.support.peer.MailPeer;
import io.referralgateway.text.AttachedFile;
import java.util.Base64;
import java.util.List;
import java.util.UUID;

/** An XDR request as a plain envelope, with its documents in base64. */
public record Xdr(String text) {
  public static Xdr from(String address, AttachedFile... files) {
    StringBuilder entries = new StringBuilder();
    StringBuilder documents = new StringBuilder();
    for (int i = 0; i < files.length; i++) {
      entries.append(
          "<ExtrinsicObject id='d%d' mimeType='%s'></ExtrinsicObject>"
              .formatted(i, files[i].baseType()));
      documents.append(
          "<Document id='d%d'>%s</Document>"
              .formatted(i, Base64.getMimeEncoder().encodeToString(files[i].bytes())));
    }
    return new Xdr(
        """
        <s:Envelope xmlns:s='http://www.w3.org/2003/05/soap-envelope' xmlns:a='http://www.w3.org/2005/08/addressing' xmlns:d='urn:direct:addressing'><s:Header>
        <a:Action s:mustUnderstand='true'>urn:ihe:iti:2007:ProvideAndRegisterDocumentSet-b</a:Action><a:MessageID>first try</a:MessageID>
        <d:addressBlock s:role='urn:direct:addressing:destination' s:mustUnderstand='true'><d:from>mailto:%s</d:from><d:to>mailto:referrals@xdr.gateway.example</d:to></d:addressBlock>
        </s:Header><s:Body><ProvideAndRegisterDocumentSetRequest xmlns='urn:ihe:iti:xds-b:2007'>
        <SubmitObjectsRequest><RegistryObjectList>%s<RegistryPackage id='set'><ExternalIdentifier identificationScheme='urn:uuid:96fdda7c-d067-4183-912e-bf5ee74998a8' value='%s'/></RegistryPackage></RegistryObjectList></SubmitObjectsRequest>
        %s</ProvideAndRegisterDocumentSetRequest></s:Body></s:Envelope>
        """
            .formatted(address, entries, Oids.of(UUID.randomUUID().toString()), documents));
  }

  public Xdr replacing(String pattern, String with) {
    return new Xdr(text.replaceFirst("(?s)" + pattern, with));
  }

  public GatewayClient.Reply post(GatewayClient gateway, String caller) {
    return post(gateway, caller, "application/soap+xml; charset=utf-8");
  }

  public GatewayClient.Reply post(GatewayClient gateway, String caller, String type) {
    return gateway.call(
        "POST",
        caller,
        "http://127.0.0.1:" + gateway.httpPort() + "/xdr",
        text,
        "Content-Type",
        type);
  }

  /** A service's answer, which is a failure if it has an error's code. */
  public static FhirPeer.Reaction answer(String errorCode) {
    return FhirPeer.answers(
        200,
        "application/soap+xml",
        "<Envelope xmlns='http://www.w3.org/2003/05/soap-envelope'><Body><RegistryResponse xmlns='urn:oasis:names:tc:ebxml-regrep:xsd:rs:3.0' status='urn:oasis:names:tc:ebxml-regrep:ResponseStatusType:%s'>%s</RegistryResponse></Body></Envelope>"
            .formatted(
                errorCode.isEmpty() ? "Success" : "Failure",
                errorCode.isEmpty()
                    ? ""
                    : "<RegistryErrorList><RegistryError errorCode='"
                        + errorCode
                        + "' codeContext='About "
                        + Ref.SURNAME
                        + "'/></RegistryErrorList>"));
  }

  /** What the gateway has sent to a service about the referral with that number. */
  public static List<ParsedMail> received(FhirPeer server, String path, String number) {
    return server.receivedAt(path).stream()
        .filter(call -> call.body().contains(">" + number + "^^^"))
        .map(call -> read(call.body().getBytes(UTF_8)))
        .toList();
  }

  public static ParsedMail read(byte[] request) {
    return new XdrRequest(SoapEntity.of(request), MailPeer.LIMITS.structure()).mail();
  }
}
