package org.apache.spark.sql.datatest

import java.util.Locale

import scala.collection.JavaConverters._

import org.apache.hadoop.conf.Configuration
import org.apache.hadoop.fs.FileSystem
import org.apache.logging.log4j.core.LoggerContext
import org.apache.logging.log4j.core.config.LoggerConfig
import org.apache.spark.SparkContext

/** A snapshot of the settings that all of a JVM's sessions share. Each entry reads one, and gives the way back to it. */
class JvmState(context: SparkContext) {
  private val restorers = Seq(systemProperties(), locale(), streams(), logging(), sparkConf(), hadoopConf())

  def restore(): Unit = restorers.foreach(_())

  private def systemProperties(): () => Unit = {
    val saved = System.getProperties.asScala.toMap
    () => {
      System.getProperties.keySet.retainAll(saved.keySet.asJava)
      for ((key, value) <- saved) System.setProperty(key, value)
    }
  }

  private def locale(): () => Unit = {
    val general = Locale.getDefault
    val categories = Locale.Category.values.map(category => category -> Locale.getDefault(category))
    () => {
      Locale.setDefault(general)
      for ((category, saved) <- categories) Locale.setDefault(category, saved)
    }
  }

  private def streams(): () => Unit = {
    val (out, err) = (System.out, System.err)
    () => {
      System.setOut(out)
      System.setErr(err)
    }
  }

  private def logging(): () => Unit = {
    val log4j = LoggerContext.getContext(false)
    val config = log4j.getConfiguration
    val names = config.getLoggers.keySet.asScala.toSet
    val loggers = (config.getLoggers.values.asScala.toSet + config.getRootLogger).toList.map(logger)
    () => {
      config.getLoggers.keySet.asScala.toList.filterNot(names).foreach(config.removeLogger)
      loggers.foreach(_())
      // This also drops a level that was set on a logger itself, and not in the configuration.
      log4j.updateLoggers()
    }
  }

  private def logger(config: LoggerConfig): () => Unit = {
    val (level, appenders) = (config.getLevel, config.getAppenders.asScala.toMap)
    () => {
      config.setLevel(level)
      val present = config.getAppenders.keySet.asScala.toSet
      (present -- appenders.keySet).foreach(config.removeAppender)
      (appenders -- present).values.foreach(config.addAppender(_, null, null))
    }
  }

  // A job reaches it as `sc._conf`, and each new session starts from it.
  private def sparkConf(): () => Unit = {
    val saved = context.conf.getAll.toMap
    () => {
      context.conf.getAll.map(_._1).filterNot(saved.contains).foreach(key => context.conf.remove(key))
      for ((key, value) <- saved if !context.conf.getOption(key).contains(value)) context.conf.set(key, value)
    }
  }

  private def hadoopConf(): () => Unit = {
    val saved = new Configuration(context.hadoopConfiguration)
    () => {
      context.hadoopConfiguration.clear()
      saved.asScala.foreach(setting => context.hadoopConfiguration.set(setting.getKey, setting.getValue))
      // A cached file system keeps the endpoint and the credentials that it was made with.
      FileSystem.closeAll()
    }
  }
}
