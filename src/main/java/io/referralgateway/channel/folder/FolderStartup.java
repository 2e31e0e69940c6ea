package io.referralgateway.channel.folder;

import io.referralgateway.channel.Polls;
import io.referralgateway.channel.ProtocolStartup;
import io.referralgateway.channel.RouteTemplates;
import io.referralgateway.config.Setup;
import io.referralgateway.config.settings.Settings;
import io.referralgateway.flow.intake.PollRecorder;
import io.referralgateway.partner.Partner;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import org.springframework.stereotype.Component;

/** Starts the watched folder, and has partners' SFTP folders read. */
@Component
final class FolderStartup implements ProtocolStartup {
  private final RouteTemplates templates;
  private final Settings settings;
  private final WatchedFolder watched;
  private final List<FileIntake> intakes;
  private final PollRecorder polls;

  FolderStartup(
      RouteTemplates templates,
      Setup setup,
      WatchedFolder watched,
      List<FileIntake> intakes,
      PollRecorder polls) {
    this.templates = templates;
    this.settings = setup.settings();
    this.watched = watched;
    this.intakes = intakes;
    this.polls = polls;
  }

  @Override
  public void startReceiving() {
    if (settings.folder() != null) {
      templates.start(
          "folder-inbox",
          Map.of("path", watched.root().toString(), "unfinished", WatchedFolder.UNFINISHED));
    }
  }

  @Override
  public Optional<Polls.Poll> pollOf(Partner partner) {
    return partner.sftpInbox().map(address -> new SftpInbox(partner, settings, polls, intakes));
  }
}
