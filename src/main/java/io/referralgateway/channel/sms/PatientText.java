package io.referralgateway.channel.sms;

import static java.nio.charset.StandardCharsets.UTF_8;
import static java.util.Objects.requireNonNull;

import io.referralgateway.channel.PartnerCalls;
import io.referralgateway.channel.PatientChannel;
import io.referralgateway.config.Setup;
import io.referralgateway.config.settings.PatientNoticeSettings;
import io.referralgateway.flow.delivery.DeliveryAttempt;
import io.referralgateway.flow.delivery.DeliveryFailure;
import io.referralgateway.flow.notice.PatientNotices;
import io.referralgateway.partner.Partner;
import io.referralgateway.text.Texts;
import java.io.IOException;
import java.io.InputStream;
import java.net.URI;
import java.net.URLEncoder;
import java.util.Optional;
import java.util.function.UnaryOperator;
import org.apache.camel.Variable;
import org.apache.commons.lang3.StringUtils;
import org.apache.http.client.methods.HttpPost;
import org.apache.http.entity.ByteArrayEntity;
import org.apache.http.entity.ContentType;
import org.jspecify.annotations.Nullable;
import org.springframework.http.HttpHeaders;
import org.springframework.stereotype.Component;
import tools.jackson.databind.json.JsonMapper;

/** Sends a notice to a patient as a text message, by posting it to the site's provider. */
@Component
public final class PatientText extends PatientChannel {

  private static final int QUOTED_BYTES = 2000;

  private final PatientNoticeSettings.@Nullable TextProvider provider;
  private final PartnerCalls calls;

  PatientText(PatientNotices notices, Setup setup, PartnerCalls calls) {
    super(notices, Partner.PATIENTS_BY_TEXT, "send-patient-text");
    this.provider = setup.settings().patientNotices().text();
    this.calls = calls;
  }

  @Override
  public Optional<URI> address(Partner partner) {
    return Optional.ofNullable(provider).map(PatientNoticeSettings.TextProvider::url);
  }

  public void send(@Variable("attempt") DeliveryAttempt attempt) throws IOException {
    try (PartnerCalls.Response response =
            calls.call(attempt.partner(), request(written(attempt), requireNonNull(provider)));
        InputStream body = response.body().open()) {
      if (response.status() / 100 != 2) {
        String said = Texts.typed(Texts.decode(body.readNBytes(QUOTED_BYTES)));
        throw response.status() == 401
            ? new DeliveryFailure(
                DeliveryFailure.Consequence.HOLD,
                "the provider answered HTTP 401; check the credentials in"
                    + " gateway.patient-notices.text",
                said)
            : DeliveryFailure.answered(response.status(), said, response.pause());
      }
    }
  }

  private static HttpPost request(
      PatientNotices.Written notice, PatientNoticeSettings.TextProvider provider) {
    UnaryOperator<String> escaped =
        provider.isJson()
            ? value -> StringUtils.unwrap(JsonMapper.shared().writeValueAsString(value), '"')
            : value -> URLEncoder.encode(value, UTF_8);
    HttpPost request = new HttpPost(requireNonNull(provider.url()));
    request.setEntity(
        new ByteArrayEntity(
            StringUtils.replaceEach(
                    provider.body(),
                    new String[] {
                      PatientNoticeSettings.TextProvider.TO, PatientNoticeSettings.TextProvider.TEXT
                    },
                    new String[] {escaped.apply(notice.address()), escaped.apply(notice.text())})
                .getBytes(UTF_8),
            ContentType.create(
                provider.isJson() ? "application/json" : "application/x-www-form-urlencoded")));
    Optional.ofNullable(provider.token())
        .ifPresent(token -> request.setHeader("Authorization", "Bearer " + token.reveal()));
    Optional.ofNullable(provider.password())
        .ifPresent(
            password ->
                request.setHeader(
                    "Authorization",
                    "Basic "
                        + HttpHeaders.encodeBasicAuth(
                            requireNonNull(provider.username()), password.reveal(), UTF_8)));
    return request;
  }
}
