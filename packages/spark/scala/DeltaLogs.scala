package org.apache.spark.sql.datatest

import java.nio.file.{Files, Paths}
import java.util.UUID

import scala.collection.mutable
import scala.util.Try

import org.apache.spark.sql.delta.DeltaLog
import org.apache.spark.sql.internal.SQLConf

/**
 * Delta caches what it has read of each table's log, and reading one takes it several Spark jobs. Between tests all of
 * that is forgotten, but for fixtures that no test has changed: the next test's copy has equal files.
 */
class DeltaLogs {
  private val fixtures = mutable.Map[String, String]()

  /** Call once the folders are in place, before Spark reads them. */
  def expect(folders: Seq[String]): Unit = {
    forgetUnless(log => !folders.contains(folderOf(log)) || isUnchanged(log))
    for (folder <- folders; stamp <- stampOf(folder)) fixtures(folder) = stamp
  }

  def forgetChanged(): Unit = {
    forgetUnless(isUnchanged)
    fixtures.retain((folder, stamp) => stampOf(folder).contains(stamp))
  }

  private def isUnchanged(log: DeltaLog): Boolean =
    log.unsafeVolatileSnapshot.version == 0 && stampOf(folderOf(log)).exists(fixtures.get(folderOf(log)).contains)

  private def folderOf(log: DeltaLog): String = log.dataPath.toUri.getPath

  // Each copy's first commit has the same time and content, and that includes the table's own id.
  private def stampOf(folder: String): Option[String] = Try {
    val commit = Paths.get(folder, "_delta_log", "0" * 20 + ".json")
    s"${Files.getLastModifiedTime(commit)} ${UUID.nameUUIDFromBytes(Files.readAllBytes(commit))}"
  }.toOption

  // The cache is private, so if a version of Delta has changed it, the whole cache is cleared.
  private def forgetUnless(keep: DeltaLog => Boolean): Unit =
    try {
      val getCache = DeltaLog.getClass.getMethod("getOrCreateCache", classOf[SQLConf])
      val logs = getCache.getReturnType.getMethod("asMap").invoke(getCache.invoke(DeltaLog, SQLConf.get))
      logs.asInstanceOf[java.util.Map[_, DeltaLog]].values.removeIf(log => !keep(log))
    } catch { case _: ReflectiveOperationException => DeltaLog.clearCache() }
}
