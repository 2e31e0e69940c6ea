package io.referralgateway.referral;

import io.referralgateway.referral.content.Content;
import io.referralgateway.referral.content.Fhir;
import io.referralgateway.referral.content.NoteTopic;
import io.referralgateway.referral.content.ResourceSet;
import java.time.ZonedDateTime;
import java.util.List;
import org.hl7.fhir.r4.model.ServiceRequest;

/**
 * What the referrer asks for, as of one revision.
 *
 * @param recipientNames what the message calls its recipient, the most specific first
 * @param referrerView the request in the referrer's own format. Only that format reads it, to apply
 *     a change and to answer in the referrer's own terms.
 */
public record Request(
    List<String> recipientNames, Content content, Format format, String referrerView) {
  /** For content that came as no request, and that staff are to work from. */
  public static Request of(Content content) {
    return new Request(List.of(), content, Format.FORM, "");
  }

  /** With a note that its referrer has added since. */
  public Request withNote(String text, ZonedDateTime at) {
    ResourceSet resources = content.open();
    resources
        .only(ServiceRequest.class)
        .addNote(NoteTopic.REQUEST.note(text).setTimeElement(Fhir.dateTime(at)));
    return withContent(Content.of(resources));
  }

  public Request withContent(Content other) {
    return new Request(recipientNames, other, format, referrerView);
  }

  /**
   * For a mailed request the first name is the gateway's own address, which does not count as
   * naming a recipient.
   */
  public boolean namesARecipient() {
    return recipientNames.size() > (format == Format.MIME ? 1 : 0);
  }
}
