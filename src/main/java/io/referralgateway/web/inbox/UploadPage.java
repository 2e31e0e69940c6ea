package io.referralgateway.web.inbox;

import io.referralgateway.channel.plain.PlainIntake;
import io.referralgateway.channel.plain.SheetAnswer;
import io.referralgateway.channel.plain.StatusFile;
import io.referralgateway.config.Setup;
import io.referralgateway.flow.intake.NotStoredException;
import io.referralgateway.format.plain.SheetTemplate;
import io.referralgateway.referral.diagnostics.Refusal;
import io.referralgateway.store.database.Database;
import io.referralgateway.store.operations.UploadStore;
import io.referralgateway.store.referral.ChangeList;
import io.referralgateway.text.BoundedInput;
import io.referralgateway.web.ChosenFile;
import io.referralgateway.web.Downloads;
import io.referralgateway.web.RequestException;
import io.referralgateway.web.TypedForm;
import jakarta.servlet.http.HttpServletRequest;
import jakarta.servlet.http.HttpServletResponse;
import java.io.IOException;
import java.time.Duration;
import java.time.Instant;
import java.util.Comparator;
import java.util.Map;
import java.util.Set;
import java.util.TreeMap;
import java.util.stream.Collectors;
import org.apache.commons.lang3.StringUtils;
import org.jspecify.annotations.Nullable;
import org.springframework.boot.autoconfigure.condition.ConditionalOnWebApplication;
import org.springframework.http.ResponseEntity;
import org.springframework.security.core.Authentication;
import org.springframework.stereotype.Controller;
import org.springframework.ui.Model;
import org.springframework.web.bind.annotation.GetMapping;
import org.springframework.web.bind.annotation.PostMapping;
import org.springframework.web.bind.annotation.RequestParam;
import org.springframework.web.multipart.MultipartFile;

/** Where staff preview a list of referrals or a status file, and then send it. */
@Controller
@ConditionalOnWebApplication
final class UploadPage {
  private static final String PATH = "/inbox/upload";
  private static final int MOST_SHOWN = 200;
  private static final Duration CLOSED_WITHIN = Duration.ofDays(90);

  private final Setup setup;
  private final Database database;
  private final UploadStore uploads;
  private final PlainIntake intake;
  private final StatusFile statusFile;

  UploadPage(
      Setup setup,
      Database database,
      UploadStore uploads,
      PlainIntake intake,
      StatusFile statusFile) {
    this.setup = setup;
    this.database = database;
    this.uploads = uploads;
    this.intake = intake;
    this.statusFile = statusFile;
  }

  @GetMapping(PATH)
  String blank(Model model) {
    model.addAttribute("typed", TypedForm.blank());
    return "inbox/upload";
  }

  /** {@code shown} is the digest of the file that was previewed, and asks for it to be sent. */
  @PostMapping(PATH)
  String take(
      Authentication signedIn,
      @RequestParam Map<String, String> given,
      @RequestParam(required = false) @Nullable MultipartFile file,
      Model model,
      HttpServletResponse response)
      throws IOException {
    Staff staff = Staff.of(signedIn, setup);
    TypedForm form = new TypedForm("upload", given);
    try {
      SheetAnswer answer =
          form.has("shown")
              ? send(staff, form.value("shown"))
              : preview(staff, ChosenFile.of(file), model);
      model
          .addAttribute("answer", answer)
          .addAttribute("sent", form.has("shown"))
          .addAttribute(
              "counts",
              answer.rows().stream()
                  .collect(
                      Collectors.groupingBy(
                          SheetAnswer.Line::result, TreeMap::new, Collectors.counting())))
          .addAttribute(
              "effective",
              answer.rows().stream()
                  .filter(row -> row.taken() && !row.result().matches("unchanged|already open"))
                  .count())
          .addAttribute(
              "rows",
              answer.rows().stream()
                  .sorted(
                      Comparator.comparing(SheetAnswer.Line::taken)
                          .thenComparing(row -> row.remarks().isEmpty()))
                  .limit(MOST_SHOWN)
                  .toList());
    } catch (Refusal refusal) {
      response.setStatus(422);
      form.refuse("file", StringUtils.capitalize(refusal.text()) + ".");
    } catch (NotStoredException failure) {
      response.setStatus(503);
      form.refuse(
          "file",
          "The gateway could not store every row. Choose the file again later. No row is taken"
              + " twice.");
    }
    model.addAttribute("typed", form);
    return "inbox/upload";
  }

  @GetMapping(PATH + "/answers.csv")
  ResponseEntity<byte[]> answers(Authentication signedIn) {
    return uploads
        .of(ownerOfAnswers(Staff.of(signedIn, setup)))
        .map(kept -> Downloads.of(kept.name(), kept.content()))
        .orElseThrow(() -> RequestException.notFound("file any more; preview yours again"));
  }

  @GetMapping(PATH + "/template.csv")
  void csvTemplate(HttpServletResponse response) throws IOException {
    SheetTemplate.csv(Downloads.csv(response, "referrals.csv"));
  }

  @GetMapping(PATH + "/template.xlsx")
  ResponseEntity<byte[]> xlsxTemplate() throws IOException {
    return Downloads.of("referrals.xlsx", SheetTemplate.xlsx());
  }

  @GetMapping({"/inbox/status.csv", "/inbox/sent/status.csv"})
  void status(Authentication signedIn, HttpServletRequest request, HttpServletResponse response)
      throws IOException {
    Staff staff = Staff.of(signedIn, setup);
    statusFile.write(
        new ChangeList.Filter(
            staff.partner().id(), Set.of(staff.deskAt(request).party()), Set.of()),
        Instant.now().minus(CLOSED_WITHIN),
        staff.name(),
        Downloads.csv(response, "status-" + staff.today() + ".csv"));
  }

  private SheetAnswer preview(Staff staff, UploadStore.Upload upload, Model model) {
    SheetAnswer answer = intake.foreseeRows(staff.partner(), staff.name(), contentOf(upload));
    UploadStore.Upload answers = new UploadStore.Upload("preview.csv", answer.csv());
    database.run(
        () -> {
          uploads.save(ownerOf(staff), upload);
          uploads.save(ownerOfAnswers(staff), answers);
        });
    model.addAttribute("shown", upload.digest());
    return answer;
  }

  /** The file stays until it expires, so that a second click gets the first one's answers. */
  private SheetAnswer send(Staff staff, String digest) {
    SheetAnswer answer =
        intake.takeRows(
            staff.partner(),
            staff.name(),
            contentOf(
                uploads
                    .of(ownerOf(staff))
                    .filter(kept -> kept.digest().equals(digest))
                    .orElseThrow(
                        () ->
                            new Refusal(
                                Refusal.Kind.CONFLICT,
                                "nothing was sent, since that preview is over an hour old, or you"
                                    + " have since previewed another file. Choose it again"))));
    UploadStore.Upload answers = new UploadStore.Upload("answers.csv", answer.csv());
    database.run(() -> uploads.save(ownerOfAnswers(staff), answers));
    return answer;
  }

  private BoundedInput contentOf(UploadStore.Upload upload) {
    return BoundedInput.of(upload.content().array(), setup.settings().maxMessageBytes());
  }

  private static String ownerOf(Staff staff) {
    return staff.name() + " at " + staff.partner().id();
  }

  private static String ownerOfAnswers(Staff staff) {
    return "answers for " + ownerOf(staff);
  }
}
