package io.referralgateway.format.direct.xdr;

import static java.util.Objects.requireNonNull;

import io.referralgateway.format.direct.xdm.MetadataWriter;
import io.referralgateway.format.direct.xdm.SubmissionSet;
import io.referralgateway.referral.diagnostics.Refusal;
import io.referralgateway.text.AttachedFile;
import io.referralgateway.text.Xml;
import io.referralgateway.text.XmlPrinter;
import jakarta.activation.DataHandler;
import jakarta.mail.util.ByteArrayDataSource;
import jakarta.xml.soap.SOAPElement;
import jakarta.xml.soap.SOAPException;
import java.net.URI;
import java.util.List;
import java.util.UUID;
import javax.xml.namespace.QName;
import org.apache.commons.lang3.StringUtils;
import org.springframework.ws.soap.SoapHeader;
import org.springframework.ws.soap.SoapHeaderElement;
import org.springframework.ws.soap.addressing.core.EndpointReference;
import org.springframework.ws.soap.addressing.core.MessageAddressingProperties;

/** Writes a submission set as a request to provide and register documents (ITI-41), with MTOM. */
public final class XdrWriter {
  private static final String XDS = "urn:ihe:iti:xds-b:2007";

  private XdrWriter() {}

  /** Refuses full metadata for a patient who has no id. */
  public static SoapEntity write(SubmissionSet set, URI address) {
    MetadataWriter metadata = new MetadataWriter(set);
    if (set.setting() != null && !metadata.hasPatientId()) {
      throw new Refusal(
          Refusal.Kind.MISSING_VALUE,
          "patientId",
          "full metadata needs an id of the patient, and the referral has none; direct.metadata:"
              + " minimal does without");
    }
    Soap soap = request(address, Soap.idFor(set.id()));
    SoapHeader header = requireNonNull(soap.message.getSoapHeader());
    header
        .addHeaderElement(new QName(Soap.DIRECT, "metadata-level", "direct"))
        .setText(set.setting() == null ? "minimal" : "XDS");
    SoapHeaderElement block =
        header.addHeaderElement(new QName(Soap.DIRECT, "addressBlock", "direct"));
    block.setActorOrRole(Soap.DIRECT + ":destination");
    block.addAttribute(
        new QName(header.getName().getNamespaceURI(), "relay", header.getName().getPrefix()),
        "true");
    Soap.copy(
        XmlPrinter.print(
            Xml.of("direct:from", "xmlns:direct", Soap.DIRECT).addText("mailto:" + set.from())),
        block.getResult());
    Soap.copy(
        XmlPrinter.print(
            Xml.of("direct:to", "xmlns:direct", Soap.DIRECT).addText("mailto:" + set.to())),
        block.getResult());
    Soap.copy(
        XmlPrinter.print(
            Xml.of("xds:ProvideAndRegisterDocumentSetRequest", "xmlns:xds", XDS)
                .add(metadata.write(List.of()))),
        soap.message.getPayloadResult());
    metadata.filesByEntry().forEach((id, file) -> attach(soap, id, file));
    return soap.write(true, Soap.ACTION);
  }

  /** A request without metadata or documents, which a service can only turn down. */
  public static SoapEntity empty(URI address) {
    Soap soap = request(address, URI.create("urn:uuid:" + UUID.randomUUID()));
    Soap.copy(
        XmlPrinter.print(Xml.of("ProvideAndRegisterDocumentSetRequest", "xmlns", XDS)),
        soap.message.getPayloadResult());
    return soap.write(true, Soap.ACTION);
  }

  private static Soap request(URI address, URI id) {
    return Soap.create(
        new MessageAddressingProperties(
            address,
            null,
            new EndpointReference(URI.create(Soap.ADDRESSING + "/anonymous")),
            null,
            URI.create(Soap.ACTION),
            id));
  }

  private static void attach(Soap soap, String id, AttachedFile file) {
    String part = StringUtils.substringAfterLast(id, ":") + "@referral-gateway.invalid";
    try {
      ((SOAPElement)
              soap.message
                  .getSaajMessage()
                  .getSOAPBody()
                  .getChildElements(new QName(XDS, "ProvideAndRegisterDocumentSetRequest"))
                  .next())
          .addChildElement("Document", "xds")
          .addAttribute(new QName("id"), id)
          .addChildElement("Include", "xop", "http://www.w3.org/2004/08/xop/include")
          .addAttribute(new QName("href"), "cid:" + part);
    } catch (SOAPException e) {
      throw new IllegalStateException("a request could not be written in memory", e);
    }
    // Under its own type, a text would be converted on the way.
    soap.message.addAttachment(
        "<" + part + ">",
        new DataHandler(new ByteArrayDataSource(file.bytes(), "application/octet-stream")));
  }
}
