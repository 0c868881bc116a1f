package org.apache.spark.sql.datatest

import scala.collection.mutable

import org.apache.spark.sql.SparkSession
import org.apache.spark.sql.catalyst.expressions.Expression
import org.apache.spark.sql.catalyst.plans.logical.{AppendData, LogicalPlan, OverwriteByExpression, V2WriteCommand}
import org.apache.spark.sql.delta.{DeltaTableUtils, Snapshot}
import org.apache.spark.sql.delta.actions.{Action, AddFile}
import org.apache.spark.sql.delta.files.{TahoeFileIndexWithSnapshotDescriptor, TahoeLogFileIndex}
import org.apache.spark.sql.delta.stats.PrepareDeltaScan
import org.apache.spark.sql.execution.datasources.{HadoopFsRelation, LogicalRelation}

/**
 * To choose the files that a query reads, Delta runs several Spark jobs over the log. A table of one commit, no
 * partitions and at most one file, as most fixtures are, leaves nothing to choose. Every other is left to Delta's own
 * rule, which runs later, and from which this one takes the snapshot that a query or a transaction must see.
 */
class SingleFileScans(session: SparkSession) extends PrepareDeltaScan(session) {
  // The optimiser comes by several times for one query.
  private val known = mutable.Map[Snapshot, Option[Seq[AddFile]]]()

  override def apply(plan: LogicalPlan): LogicalPlan =
    // A subquery is reached from its query.
    if (isSubqueryRoot(plan) || mustStayAsItIs(plan)) plan
    else plan.transformUpWithSubqueries { case scan: LogicalRelation => withKnownFiles(scan).getOrElse(scan) }

  /** Delta plans a write again inside its transaction. Only two kinds keep a copy of their query for that. */
  private def mustStayAsItIs(plan: LogicalPlan): Boolean = plan match {
    case append: AppendData => append.analyzedQuery.isEmpty
    case overwrite: OverwriteByExpression => overwrite.analyzedQuery.isEmpty
    case _ => plan.isInstanceOf[V2WriteCommand]
  }

  private def withKnownFiles(scan: LogicalRelation): Option[LogicalPlan] =
    for {
      relation <- Some(scan.relation).collect { case files: HadoopFsRelation if files.partitionSchema.isEmpty => files }
      index <- Some(relation.location).collect { case log: TahoeLogFileIndex => log }
      // For the table that a transaction writes, this is the transaction, which must note what is read.
      snapshot <- Some(getDeltaScanGenerator(index)).collect { case first: Snapshot if first.version == 0 => first }
      files <- known.getOrElseUpdate(snapshot, addedFiles(snapshot))
      if files.size <= 1 && snapshot.metadata.partitionColumns.isEmpty
    } yield DeltaTableUtils.replaceFileIndex(scan, SingleFileIndex(session, snapshot, files))

  /** None where a checkpoint has taken the commit's place. */
  private def addedFiles(snapshot: Snapshot): Option[Seq[AddFile]] =
    snapshot.logSegment.deltas.headOption.map { commit =>
      val lines = snapshot.deltaLog.store.read(commit.getPath, snapshot.deltaLog.newDeltaHadoopConf())
      lines.map(Action.fromJson).collect { case file: AddFile => file }.toList
    }
}

case class SingleFileIndex(session: SparkSession, snapshot: Snapshot, files: Seq[AddFile])
    extends TahoeFileIndexWithSnapshotDescriptor(session, snapshot.deltaLog, snapshot.deltaLog.dataPath, snapshot) {
  override def matchingFiles(partitionFilters: Seq[Expression], dataFilters: Seq[Expression]): Seq[AddFile] = files
  override def inputFiles: Array[String] = files.map(file => absolutePath(file.path).toString).toArray
  override def sizeInBytes: Long = files.map(_.size).sum
  override def refresh(): Unit = ()
}
